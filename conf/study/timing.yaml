# @package _global_
# Asks: How much faster is an update of fJOFC than one of dense JOFC?
# jofc run study=timing
defaults:
  - override /data: gaussian
  - override /method: fjofc

study:
  module: timing
  replicates: 3
  # m varies at data.n, and n at data.m.
  views: [2, 3, 4]
  objects: [200, 400, 600]
  iterations: 10
  threads: 1

method:
  w: 100
  init: omnibus
