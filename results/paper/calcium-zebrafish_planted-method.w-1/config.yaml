format_version: 3
study:
  module: calcium
  width: 100
  step: 50
  threshold: 0.7
  windows: 20
  windows_before: 12
  heatmap_w:
  - 0.1
  - 1
  - 10
  - 30
  - 100
  - 1000
  robust: true
  dense_iterations: 3
  dense_objects: null
  name: calcium
data:
  module: zebrafish
  event_neurons: 45
  event_start: 1100
  event_frames: 100
  event_strength: 2
  name: zebrafish_planted
method:
  estimator: JOFC
  n_components: 2
  w: 1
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
  jofc_experiments.data.downloads:download: 52be902f79c4
  jofc_experiments.data.zebrafish:Data: 206c2f6ee6b2
  jofc_experiments.data.zebrafish:generate: 206c2f6ee6b2
  jofc_experiments.methods.fitting:fit: 1b566396bc24
  jofc_experiments.methods.sections:Jofc: ec2606025b62
  jofc_experiments.studies.calcium:plan: 71a77fb9e761
  jofc_experiments.studies.calcium:scan: 4666238c0a24
  jofc_experiments.studies.calcium:summarise: 199088d5e14d
  jofc_experiments.studies.shared.solver_timing:time_solvers: 750940dc10d1
  numerical packages: 055198d6d5e0
name: method.w=1 (calcium zebrafish_planted)
set_by_user:
- page_dir
- results_dir
- suite
