format_version: 1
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
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: fjofc
seed: 0
inputs: {}
