# @package _global_
# Asks: Which dimension fits best?
defaults:
  - override /data: gaussian_3d

study:
  module: dimensions
  replicates: 2
  dimensions: [1, 2, 3, 4]
