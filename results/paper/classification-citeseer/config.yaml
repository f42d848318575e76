format_version: 2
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
  module: citeseer
  lsi_components: 100
  name: citeseer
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
  ordinal: false
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: jofc
seed: 0
inputs: {}
code:
  jofc_experiments.data.citeseer:Data: a70cf5513ece
  jofc_experiments.data.citeseer:generate: a70cf5513ece
  jofc_experiments.data.downloads:download: 21c87ac5262c
  jofc_experiments.methods:Jofc: be05d0f1247b
  jofc_experiments.studies.classification:Settings: 2aed6eb82397
  jofc_experiments.studies.classification:classify: b728512985d4
  jofc_experiments.studies.classification:plan: ce03bc6d00e4
  jofc_experiments.studies.classification:summarise: 367c979f41c3
  numerical packages: 055198d6d5e0
