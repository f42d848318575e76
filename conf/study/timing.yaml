# @package _global_
# jofc run study=timing
defaults:
  - override /data: gaussian
  - override /method: fjofc

study:
  module: timing
  replicates: 3
  # m varies at data.n, and n at data.m.
  views: [2, 3, 4]
  objects: [200, 300, 400]
  iterations: 10
  threads: 1

method:
  w: 100
  init: omnibus
