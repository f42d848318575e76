# @package _global_
# jofc run study=benchmark [data=digits]
# Needs 8 GB of memory and a quiet machine.
defaults:
  - override /data: wikipedia_graphs

study:
  module: benchmark
  replicates: 3
  pass_objects: 1400
  thread_objects: 5000
  digits_objects: 1797
  small_objects: 100
  sparse_objects: 50000
  fitted: 1000
  placed: 10000
  memory_objects: 20000
  csv_objects: 5000
  sweep_objects: [10, 30, 100, 300, 1000, 3000, 10000, 20000]
  sweep_views: [1, 2, 3, 10, 30, 100]
  sweep_dimensions: [1, 2, 3, 5, 10, 20, 50]

method:
  n_components: 10
