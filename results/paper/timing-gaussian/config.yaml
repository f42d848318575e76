format_version: 3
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
  robust: false
  placing: stress
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: fjofc
seed: 0
inputs: {}
code:
  jofc_experiments.data.gaussian:Data: 7bf1192ebc95
  jofc_experiments.data.gaussian:generate: 7bf1192ebc95
  jofc_experiments.methods.sections:Jofc: ec2606025b62
  jofc_experiments.studies.timing:Settings: 37949d538a3c
  jofc_experiments.studies.timing:measure: 725791e6bc6c
  jofc_experiments.studies.timing:plan: ba0a9a3af2d5
  jofc_experiments.studies.timing:summarise: cb8b7c338019
  numerical packages: 055198d6d5e0
name: timing gaussian
set_by_user:
- page_dir
- results_dir
- suite
