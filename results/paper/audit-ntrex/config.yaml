format_version: 1
study:
  module: audit
  replicates: 20
  fdr: 0.05
  objects: 200
  swaps: 3
  sizes:
  - 0.2
  - 0.5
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
  module: ntrex
  languages:
  - English
  - French
  lsi_components: 100
  name: ntrex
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
