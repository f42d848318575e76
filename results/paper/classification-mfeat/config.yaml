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
  fitted: 100
  held_out: 160
  name: classification
data:
  module: mfeat
  views:
  - fac
  - fou
  - pix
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
  ordinal: false
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: jofc
seed: 0
inputs: {}
code:
  jofc_experiments.data.downloads:download: 21c87ac5262c
  jofc_experiments.data.mfeat:generate: c6a550a54f51
  jofc_experiments.methods:Jofc: be05d0f1247b
  jofc_experiments.studies.classification:Settings: 2aed6eb82397
  jofc_experiments.studies.classification:classify: b728512985d4
  jofc_experiments.studies.classification:plan: ce03bc6d00e4
  jofc_experiments.studies.classification:summarise: 367c979f41c3
  numerical packages: 055198d6d5e0
