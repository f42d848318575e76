# Simulated: m jittered copies of one Gaussian cloud.
module: gaussian
n: 400
m: 3
dim: 2
# Uniform noise, up to this share of the cloud's range.
jitter: 0.02
# Objects that lie elsewhere in the last view.
anomalies: 0
