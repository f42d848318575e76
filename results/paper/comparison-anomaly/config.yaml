format_version: 1
study:
  module: comparison
  replicates: 25
  peers:
  - 3-RSMDS
  - Procrustes
  rival_w: null
  matched_too: true
  timed: true
  name: comparison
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
  normalize: null
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: fjofc
seed: 0
inputs: {}
