# Simulated: the paper's out-of-sample setting.
defaults:
  - gaussian
  - _self_

n: 200
m: 10
dim: 3
