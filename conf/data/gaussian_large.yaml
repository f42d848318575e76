# Simulated: too many objects for n x n matrices.
defaults:
  - gaussian
  - _self_

n: 1000000
dim: 3
