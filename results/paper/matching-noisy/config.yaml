format_version: 2
study:
  module: matching
  replicates: 3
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
  - 0.5
  objects: 120
  pair: null
  few_known:
  - 30
  others: 60
  absent:
  - 0
  - 0.5
  - 1
  fitted: 300
  held_out: 200
  name: matching
data:
  module: noisy
  kind: uneven
  'n': 500
  m: 2
  noise: 0.3
  name: noisy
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
  jofc_experiments.data.noisy:Data: 5351efacc71c
  jofc_experiments.data.noisy:generate: 5351efacc71c
  jofc_experiments.methods:Jofc: be05d0f1247b
  jofc_experiments.studies.matching:Settings: 4fd4c294a879
  jofc_experiments.studies.matching:plan: 1ad301737b4d
  jofc_experiments.studies.matching:summarise: 6a6debee633c
  jofc_experiments.studies.matching_ranks:rank: 3f8106e0f5d7
  jofc_experiments.studies.matching_trials:Design: efe5b9c0f2a0
  jofc_experiments.studies.matching_trials:pair_up: 94a67baaf387
  numerical packages: 055198d6d5e0
