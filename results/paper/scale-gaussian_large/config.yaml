format_version: 1
study:
  module: scale
  chunk: 125000
  fractions:
  - 0.125
  - 0.25
  - 0.5
  - 1
  replicates: 3
  quality_objects: 5000
  digits_objects: 1797
  normalize_digits: true
  name: scale
data:
  module: gaussian
  'n': 1000000
  m: 3
  dim: 3
  jitter: 0.02
  anomalies: 0
  name: gaussian_large
method:
  estimator: JOFC
  n_components: 2
  w: 10
  solver: lbfgs
  init: procrustes
  stop: relative
  tol: null
  max_iter: 1000
  normalize: false
  n_landmarks: 1000
  n_init: 1
  dtype: float64
  name: jofc
seed: 0
inputs: {}
