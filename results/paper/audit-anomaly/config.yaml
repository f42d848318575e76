format_version: 1
study:
  module: audit
  replicates: 25
  fdr: 0.05
  objects: 200
  swaps: 3
  sizes:
  - 0.3
  - 1
  kinds:
  - clusters
  - counts
  - uneven
  views:
  - 2
  - 3
  name: audit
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
  n_components: 10
  w: 100
  solver: lbfgs
  init: procrustes
  stop: relative
  tol: null
  max_iter: 1000
  normalize: true
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: jofc
seed: 0
inputs: {}
