# Simulated: views that differ by noise alone.
module: noisy
# clusters, heavy_tails, many_dimensions, warps, counts, bits, uneven, rounded or identical
kind: clusters
n: 200
m: 3
# Relative to the spread of the objects.
noise: 0.2
