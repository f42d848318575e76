format_version: 3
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
  robust: false
  placing: stress
  n_landmarks: 500
  n_init: 1
  dtype: float64
  name: jofc
seed: 0
inputs: {}
code:
  jofc_experiments.data.digits:Data: e101be89edce
  jofc_experiments.data.digits:generate: e101be89edce
  jofc_experiments.data.gaussian:Data: 7bf1192ebc95
  jofc_experiments.data.gaussian:generate: 7bf1192ebc95
  jofc_experiments.methods.sections:Jofc: ec2606025b62
  jofc_experiments.studies.scale:compare_with_full_fit: 10a22a0ee485
  jofc_experiments.studies.scale:fit_at_once: 18cb097e5983
  jofc_experiments.studies.scale:fit_landmarks: 0db855e94586
  jofc_experiments.studies.scale:place_chunk: 781d5a1ff187
  jofc_experiments.studies.scale:plan: 84a119b2a78f
  jofc_experiments.studies.scale:summarise: 7ed14206edc6
  numerical packages: 055198d6d5e0
name: method.n_landmarks=500 (scale gaussian_large)
set_by_user:
- page_dir
- results_dir
- suite
