format_version: 2
study:
  module: out_of_sample
  replicates: 25
  views:
  - 10
  - 15
  - 20
  - 25
  - 30
  objects:
  - 200
  - 300
  - 400
  - 500
  - 600
  threads: 1
  held_out: 200
  large_views:
  - 3
  - 6
  - 12
  large_objects:
  - 1000
  - 2000
  - 3000
  large_replicates: 5
  name: out_of_sample
data:
  module: gaussian
  'n': 200
  m: 10
  dim: 3
  jitter: 0.02
  anomalies: 0
  name: gaussian_3d
method:
  estimator: JOFC
  n_components: 3
  w: 100
  solver: guttman
  init: procrustes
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
  jofc_experiments.studies.out_of_sample:Settings: 109a78b28f57
  jofc_experiments.studies.out_of_sample:plan: 5c89f82d62b6
  jofc_experiments.studies.out_of_sample:summarise: 2bfc63814293
  jofc_experiments.studies.out_of_sample_trials:hold_out_each: 36faab824e61
  jofc_experiments.studies.out_of_sample_trials:hold_out_last: 85ce8d825971
  jofc_experiments.studies.out_of_sample_trials:time_passes: 010913d6ea47
  numerical packages: 055198d6d5e0
