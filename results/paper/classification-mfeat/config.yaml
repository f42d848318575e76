format_version: 1
study:
  module: classification
  replicates: 3
  methods:
  - jofc.match
  - row_correlation
  - FAQ
  - ridge_CCA
  - JOFC
  - Procrustes
  fitted: 300
  held_out: 400
  name: classification
data:
  module: mfeat
  views:
  - fac
  - fou
  - kar
  - mor
  - pix
  - zer
  name: mfeat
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
