format_version: 2
study:
  module: timing
  replicates: 10
  views:
  - 2
  - 3
  - 4
  - 5
  - 6
  objects:
  - 200
  - 400
  - 600
  - 800
  - 1000
  iterations: 10
  threads: 1
  name: timing
data:
  module: gaussian
  'n': 400
  m: 3
  dim: 2
  jitter: 0.02
  anomalies: 0
  name: gaussian
method:
  estimator: JOFC
  n_components: 2
  w: 100
  solver: guttman
  init: omnibus
  stop: paper
  tol: null
  max_iter: 10000
  normalize: false
  ordinal: false
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: fjofc
seed: 0
inputs: {}
code:
  jofc_experiments.data.gaussian:Data: ca6d84ebfa14
  jofc_experiments.data.gaussian:generate: ca6d84ebfa14
  jofc_experiments.methods:Jofc: be05d0f1247b
  jofc_experiments.studies.timing:Settings: 37949d538a3c
  jofc_experiments.studies.timing:measure: 69d0c83e3f2c
  jofc_experiments.studies.timing:plan: f6b5f9029aca
  jofc_experiments.studies.timing:summarise: d9bc90f07b39
  numerical packages: 055198d6d5e0
