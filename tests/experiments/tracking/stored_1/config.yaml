format_version: 1
study:
  module: early_stopping
  replicates: 1
  views:
  - 2
  checkpoints:
  - 1
  name: early_stopping
data:
  module: gaussian
  'n': 20
  m: 3
  dim: 2
  jitter: 0.02
  anomalies: 1
  name: anomaly
method:
  estimator: JOFC
  n_components: 2
  w: 100
  solver: guttman
  init: procrustes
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
