format_version: 1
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
  sweep_objects:
  - 10
  - 30
  - 100
  - 300
  - 1000
  - 3000
  - 10000
  - 20000
  sweep_views:
  - 1
  - 2
  - 3
  - 10
  - 30
  - 100
  sweep_dimensions:
  - 1
  - 2
  - 3
  - 5
  - 10
  - 20
  - 50
  name: benchmark
data:
  module: wikipedia_graphs
  cutoff: 4
  fill: 6
  lsi_components: 100
  name: wikipedia_graphs
method:
  estimator: JOFC
  n_components: 10
  w: 10
  solver: lbfgs
  init: procrustes
  stop: relative
  tol: null
  max_iter: 1000
  normalize: false
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: jofc
seed: 0
inputs: {}
