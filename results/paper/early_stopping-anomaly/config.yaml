format_version: 1
study:
  module: early_stopping
  replicates: 25
  views:
  - 4
  - 5
  - 6
  checkpoints:
  - 1
  - 2
  - 5
  - 10
  - 15
  - 20
  - 25
  - 35
  - 50
  - 75
  - 100
  name: early_stopping
data:
  module: gaussian
  'n': 400
  m: 3
  dim: 2
  jitter: 0.02
  anomalies: 10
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
