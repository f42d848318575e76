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
  dense_objects: 200
  name: calcium
data:
  module: simulated_recording
  neurons: 5105
  frames: 5000
  assembly_size: 25
  noise: 0.5
  event_neurons: 469
  event_start: 1100
  event_frames: 100
  event_strength: 2
  name: simulated_recording
method:
  estimator: JOFC
  n_components: 2
  w: 10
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
  jofc_experiments.data.simulated_recording:Data: ca1e7a32c7cf
  jofc_experiments.data.simulated_recording:generate: ca1e7a32c7cf
  jofc_experiments.methods.fitting:fit: 1b566396bc24
  jofc_experiments.methods.sections:Jofc: ec2606025b62
  jofc_experiments.studies.calcium:plan: 71a77fb9e761
  jofc_experiments.studies.calcium:scan: 4666238c0a24
  jofc_experiments.studies.calcium:summarise: 199088d5e14d
  jofc_experiments.studies.shared.solver_timing:time_solvers: 750940dc10d1
  numerical packages: 055198d6d5e0
name: calcium simulated_recording
set_by_user:
- page_dir
- results_dir
- suite
