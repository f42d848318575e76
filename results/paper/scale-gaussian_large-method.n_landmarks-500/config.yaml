format_version: 2
study:
  module: scale
  chunk: 125000
  fractions:
  - 0.1
  - 0.3
  - 1
  replicates: 3
  quality_objects: 5000
  digits_objects: 1797
  normalize_digits: true
  name: scale
data:
  module: gaussian
  'n': 1000000
  m: 3
  dim: 3
  jitter: 0.02
  anomalies: 0
  name: gaussian_large
method:
  estimator: JOFC
  n_components: 2
  w: 10
  solver: lbfgs
  init: procrustes
  stop: relative
  tol: null
  max_iter: 1000
  normalize: false
  ordinal: false
  n_landmarks: 500
  n_init: 1
  dtype: float64
  name: jofc
seed: 0
inputs: {}
code:
  jofc_experiments.data.digits:Data: 017d3752e254
  jofc_experiments.data.digits:generate: 017d3752e254
  jofc_experiments.data.gaussian:Data: ca6d84ebfa14
  jofc_experiments.data.gaussian:generate: ca6d84ebfa14
  jofc_experiments.methods:Jofc: be05d0f1247b
  jofc_experiments.studies.scale:compare_with_full_fit: 75f5808d3db2
  jofc_experiments.studies.scale:fit_at_once: 2a2c55f0fc69
  jofc_experiments.studies.scale:fit_landmarks: 0e1b2d12773f
  jofc_experiments.studies.scale:place_chunk: e45ade279e72
  jofc_experiments.studies.scale:plan: d00138aaa2a0
  jofc_experiments.studies.scale:summarise: a97cc80b6378
  numerical packages: 055198d6d5e0
