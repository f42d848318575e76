format_version: 3
study:
  module: early_stopping
  replicates: 25
  views:
  - 4
  - 5
  - 6
  checkpoints:
  - 1
  - 2
  - 5
  - 10
  - 15
  - 20
  - 25
  - 35
  - 50
  - 75
  - 100
  name: early_stopping
data:
  module: gaussian
  'n': 400
  m: 3
  dim: 2
  jitter: 0.02
  anomalies: 10
  name: anomaly
method:
  estimator: JOFC
  n_components: 2
  w: 100
  solver: guttman
  init: procrustes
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
  jofc_experiments.studies.early_stopping:Settings: 8ab0e78c28f6
  jofc_experiments.studies.early_stopping:measure: 315372bfd769
  jofc_experiments.studies.early_stopping:plan: 6bc3b24dc03d
  jofc_experiments.studies.early_stopping:summarise: 4b7ec95131dd
  numerical packages: 055198d6d5e0
name: early_stopping anomaly
set_by_user:
- page_dir
- results_dir
- suite
