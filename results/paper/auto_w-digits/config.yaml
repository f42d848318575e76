format_version: 3
study:
  module: auto_w
  replicates: 3
  fitted: 500
  held_out: 200
  name: auto_w
data:
  module: digits
  'n': 1797
  neighbours: 10
  name: digits
method:
  estimator: JOFC
  n_components: 10
  w: 10
  solver: lbfgs
  init: procrustes
  stop: relative
  tol: null
  max_iter: 1000
  normalize: true
  ordinal: false
  robust: false
  placing: stress
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: jofc
seed: 0
inputs: {}
code:
  jofc_experiments.data.digits:Data: e101be89edce
  jofc_experiments.data.digits:generate: e101be89edce
  jofc_experiments.methods.sections:Jofc: ec2606025b62
  jofc_experiments.studies.auto_w:Settings: 75145c407b91
  jofc_experiments.studies.auto_w:plan: e79794502d68
  jofc_experiments.studies.auto_w:search: 88cb7aee0582
  jofc_experiments.studies.auto_w:summarise: 80f5f21191c7
  numerical packages: 055198d6d5e0
name: auto_w digits
set_by_user:
- page_dir
- results_dir
- suite
