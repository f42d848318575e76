format_version: 2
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
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: fjofc
seed: 0
inputs: {}
code:
  jofc_experiments.data.downloads:download: 21c87ac5262c
  jofc_experiments.data.zebrafish:Data: 4a020d26a3aa
  jofc_experiments.data.zebrafish:generate: 4a020d26a3aa
  jofc_experiments.methods:Jofc: be05d0f1247b
  jofc_experiments.methods:fit: 46d7623adeda
  jofc_experiments.studies.calcium:plan: c9352e78a3ee
  jofc_experiments.studies.calcium:scan: 139e63ebcd82
  jofc_experiments.studies.calcium:summarise: 62da635c83e9
  jofc_experiments.studies.shared.solver_timing:time_solvers: c49d0ef8538a
  numerical packages: 055198d6d5e0
