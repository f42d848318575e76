format_version: 3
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
  robust: false
  placing: stress
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: fjofc
seed: 0
parts:
  notes:
    _fixed_:
    - solver
    _tune_:
      w:
      - 0.03*n/m
      - 0.3*n/m
      - 3*n/m
      - 30*n/m
inputs: {}
code:
  jofc_experiments.data.gaussian:Data: 7bf1192ebc95
  jofc_experiments.data.gaussian:generate: 7bf1192ebc95
  jofc_experiments.engine.parts:Named: 9a0a38e96899
  jofc_experiments.methods.sections:Jofc: ec2606025b62
  jofc_experiments.studies.out_of_sample.trials:Placers: a7fa828fa5e0
  jofc_experiments.studies.out_of_sample.trials:hold_out_each: b6bd51a48103
  jofc_experiments.studies.out_of_sample.trials:hold_out_last: 89d7301edaa4
  jofc_experiments.studies.out_of_sample.trials:time_passes: 44d148093858
  jofc_experiments.studies.out_of_sample:Settings: 109a78b28f57
  jofc_experiments.studies.out_of_sample:plan: 097a5a47eb7e
  jofc_experiments.studies.out_of_sample:summarise: 5cc5d72f5b78
  numerical packages: 055198d6d5e0
name: out_of_sample gaussian_3d
set_by_user:
- page_dir
- results_dir
- suite
