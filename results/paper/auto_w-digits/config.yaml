format_version: 2
study:
  module: auto_w
  replicates: 3
  fitted: 500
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
  ordinal: false
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: jofc
seed: 0
inputs: {}
code:
  jofc_experiments.data.digits:Data: 017d3752e254
  jofc_experiments.data.digits:generate: 017d3752e254
  jofc_experiments.methods:Jofc: be05d0f1247b
  jofc_experiments.studies.auto_w:Settings: 4b5e158a8dc7
  jofc_experiments.studies.auto_w:plan: d5632bb5bce1
  jofc_experiments.studies.auto_w:search: 3471af4016de
  jofc_experiments.studies.auto_w:summarise: bc7b833ebff3
  numerical packages: 055198d6d5e0
