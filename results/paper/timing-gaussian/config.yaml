format_version: 1
study:
  module: timing
  replicates: 50
  views:
  - 2
  - 3
  - 4
  - 5
  - 6
  objects:
  - 200
  - 400
  - 600
  - 800
  - 1000
  iterations: 10
  threads: 1
  name: timing
data:
  module: gaussian
  'n': 400
  m: 3
  dim: 2
  jitter: 0.02
  anomalies: 0
  name: gaussian
method:
  estimator: JOFC
  n_components: 2
  w: 100
  solver: guttman
  init: omnibus
  stop: paper
  tol: null
  max_iter: 10000
  normalize: false
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: fjofc
seed: 0
inputs: {}
