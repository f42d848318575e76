format_version: 1
study:
  module: auto_w
  replicates: 5
  fitted: 1000
  held_out: 200
  name: auto_w
data:
  module: digits
  'n': 1797
  neighbours: 10
  name: digits
method:
  estimator: JOFC
  n_components: 10
  w: 10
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
