format_version: 2
study:
  module: ordinal
  replicates: 12
  distortions:
  - none
  - same
  - different
  - ratings
  swaps: 3
  reach: 0.1
  name: ordinal
data:
  module: noisy
  kind: clusters
  'n': 200
  m: 3
  noise: 0.2
  name: noisy
method:
  estimator: JOFC
  n_components: 5
  w: 10
  solver: lbfgs
  init: procrustes
  stop: relative
  tol: null
  max_iter: 1000
  normalize: false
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
  jofc_experiments.studies.ordinal:Settings: 92dd36bb893c
  jofc_experiments.studies.ordinal:plan: 85d21a8e1e19
  jofc_experiments.studies.ordinal:summarise: 12dfa2a6a721
  jofc_experiments.studies.ordinal:trial: 8c4aac53eb81
  numerical packages: 055198d6d5e0
