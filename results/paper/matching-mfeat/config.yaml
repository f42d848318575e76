format_version: 2
study:
  module: matching
  replicates: 3
  methods:
  - JOFC
  - Procrustes
  - CCA
  - Omnibus
  - row_correlation
  - ridge_CCA
  shares: []
  objects: 120
  pair: null
  few_known: []
  others: 60
  absent:
  - 0
  - 0.5
  - 1
  fitted: 500
  held_out: 200
  name: matching
data:
  module: mfeat
  views:
  - fac
  - fou
  - mor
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
  jofc_experiments.studies.matching:Settings: 4fd4c294a879
  jofc_experiments.studies.matching:plan: 1ad301737b4d
  jofc_experiments.studies.matching:summarise: 6a6debee633c
  jofc_experiments.studies.matching_ranks:rank: 3f8106e0f5d7
  numerical packages: 055198d6d5e0
