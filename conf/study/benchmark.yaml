# @package _global_
# Asks: How much time and memory does the library take, beside other tools?
# jofc run study=benchmark [data=digits]
# Needs 8 GB of memory and a quiet machine.
defaults:
  - override /data: wikipedia_graphs

study:
  module: benchmark
  replicates: 3
  # Each measurement has a time limit, which this multiplies. Raise it along with the sizes.
  patience: 1
  # The numbers of objects for: one update, two threads, the rivals on a large and a small part
  # of the digits, sparse views, placing new objects, the memory of a fit, and the commands.
  pass_objects: 1400
  thread_objects: 4000
  digits_objects: 1000
  small_objects: 100
  sparse_objects: 20000
  fitted: 1000
  placed: 2000
  memory_objects: 10000
  csv_objects: 2000
  # One of n, m and d is varied at a time.
  sweep_objects: [10, 30, 100, 300, 1000, 2000, 10000]
  sweep_views: [1, 2, 3, 10, 30]
  sweep_dimensions: [1, 2, 3, 5, 10, 20, 50]
  # The real tables of the ordinal comparisons: digits, or mfeat and citeseer, which are downloaded.
  count_tables: [digits]
  # The numbers of objects for ordinal fits: against vegan, against scikit-learn, alone, and with
  # landmarks.
  vegan_objects: 2000
  non_metric_objects: 1000
  ordinal_objects: 10000
  landmark_objects: 100000
  audit_objects: [2000, 20000, 200000]
  match_objects: [2000, 20000]

method:
  n_components: 10
