format_version: 1
study:
  module: out_of_sample
  replicates: 25
  views:
  - 10
  - 15
  - 20
  - 25
  - 30
  objects:
  - 200
  - 300
  - 400
  - 500
  - 600
  threads: 1
  name: out_of_sample
data:
  module: gaussian
  'n': 200
  m: 10
  dim: 3
  jitter: 0.02
  anomalies: 0
  name: gaussian_3d
method:
  estimator: JOFC
  n_components: 3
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
