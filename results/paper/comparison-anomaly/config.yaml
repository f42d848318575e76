format_version: 2
study:
  module: comparison
  replicates: 25
  peers:
  - dense_JOFC
  - fJOFC
  - accelerated_fJOFC
  - 3-RSMDS
  - Procrustes
  dense_max_points: 2500
  other_w:
  - 10
  - 300
  - 1000
  rival_w: null
  matched_too: true
  timed: true
  name: comparison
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
  normalize: null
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
  jofc_experiments.methods:Indscal: 1e6298c852f7
  jofc_experiments.methods:Jofc: be05d0f1247b
  jofc_experiments.methods:fit: 46d7623adeda
  jofc_experiments.studies.comparison:plan: eda970c85ff9
  jofc_experiments.studies.comparison:summarise: e8f2c49c8d96
  jofc_experiments.studies.shared.evaluation:score: 87dce78ad535
  numerical packages: 055198d6d5e0
