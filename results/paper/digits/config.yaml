format_version: 1
study:
  module: dendrogram
  convention: ward.D
  zoom_height: 100
  ari_height: 10
  branch_height: 20
  dense_iterations: 3
  dense_objects: 400
  name: digits
data:
  module: digits
  'n': 1797
  neighbours: 10
  name: digits
method:
  estimator: JOFC
  n_components: 10
  w: 100
  solver: guttman
  init: procrustes
  stop: paper
  tol: null
  max_iter: 10000
  normalize: true
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: fjofc
seed: 0
inputs: {}
