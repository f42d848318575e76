format_version: 2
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
  ordinal: false
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: fjofc
seed: 0
inputs: {}
code:
  jofc_experiments.data.downloads:download: 21c87ac5262c
  jofc_experiments.data.wikipedia_graphs:Data: 54232840f16f
  jofc_experiments.data.wikipedia_graphs:generate: 54232840f16f
  jofc_experiments.methods:Jofc: be05d0f1247b
  jofc_experiments.methods:fit: 46d7623adeda
  jofc_experiments.studies.dendrogram:Settings: e9b5228f3914
  jofc_experiments.studies.dendrogram:cluster: 329682fc387a
  jofc_experiments.studies.dendrogram:plan: 8b96eef81209
  jofc_experiments.studies.dendrogram:summarise: 898cfea5d07a
  jofc_experiments.studies.shared.solver_timing:time_solvers: c49d0ef8538a
  numerical packages: 055198d6d5e0
