format_version: 2
study:
  module: audit
  replicates: 8
  fdr: 0.05
  objects: 200
  swaps: 3
  sizes:
  - 1
  errors:
  - cycle
  - slide
  slide: 0.25
  known_anomalies: true
  kinds:
  - clusters
  - uneven
  - rounded
  views:
  - 2
  - 3
  name: audit
data:
  module: mite
  name: mite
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
  jofc_experiments.data.mite:generate: e5f65062dbfc
  jofc_experiments.methods:Jofc: be05d0f1247b
  jofc_experiments.studies.audit:Settings: 1b5979b0a71e
  jofc_experiments.studies.audit:plan: 6136fa70cee6
  jofc_experiments.studies.audit:summarise: 6090c9d07744
  jofc_experiments.studies.audit_trials:Planting: 8ad2186a4eef
  jofc_experiments.studies.audit_trials:trial: 12c4301daa97
  numerical packages: 055198d6d5e0
