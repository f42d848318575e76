format_version: 3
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
  jofc_experiments.data.downloads:download: 52be902f79c4
  jofc_experiments.data.wikipedia_graphs:Data: 8bfeede2a855
  jofc_experiments.data.wikipedia_graphs:generate: 8bfeede2a855
  jofc_experiments.engine.parts:Named: 9a0a38e96899
  jofc_experiments.methods.fitting:fit: 1b566396bc24
  jofc_experiments.methods.sections:Jofc: ec2606025b62
  jofc_experiments.studies.dendrogram:Settings: 7eb6813aede1
  jofc_experiments.studies.dendrogram:cluster: 5b9679e33d81
  jofc_experiments.studies.dendrogram:plan: 1e8c9495ccf5
  jofc_experiments.studies.dendrogram:summarise: db074a3ba99b
  jofc_experiments.studies.shared.solver_timing:time_solvers: 750940dc10d1
  numerical packages: 055198d6d5e0
name: wikipedia wikipedia_graphs
set_by_user:
- page_dir
- results_dir
- suite
