# @package _global_
# jofc run study=out_of_sample
defaults:
  - override /data: gaussian_3d
  - override /method: fjofc

study:
  module: out_of_sample
  replicates: 5
  # m varies at data.n, and n at data.m.
  views: [10, 20, 30]
  objects: [200, 400, 600]
  threads: 1

method:
  n_components: 3
  w: 100
