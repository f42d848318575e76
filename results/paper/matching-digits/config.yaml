format_version: 1
study:
  module: matching
  replicates: 5
  methods:
  - JOFC
  - JOFC_auto
  - Procrustes
  - CCA
  - Omnibus
  - row_correlation
  - ridge_CCA
  shares: []
  objects: 160
  pair: null
  fitted: 1000
  held_out: 200
  name: matching
data:
  module: digits
  'n': 1797
  neighbours: 10
  name: digits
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
