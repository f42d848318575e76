format_version: 1
study:
  module: matching
  replicates: 5
  methods:
  - jofc.match
  - row_correlation
  - FAQ
  - ridge_CCA
  - JOFC
  - Procrustes
  - CCA
  - Omnibus
  shares:
  - 0.25
  - 0.5
  - 0.75
  objects: null
  pair: null
  fitted: 1000
  held_out: 200
  name: matching
data:
  module: wikipedia_graphs
  cutoff: 4
  fill: 6
  lsi_components: 100
  name: wikipedia_graphs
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
