format_version: 1
study:
  module: dendrogram
  convention: ward.D
  zoom_height: 100
  ari_height: 2
  branch_height: 20
  dense_iterations: 3
  dense_objects: null
  name: wikipedia
data:
  module: wikipedia_graphs
  cutoff: 4
  fill: 6
  lsi_components: 100
  name: wikipedia_graphs
method:
  estimator: JOFC
  n_components: 10
  w: 10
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
