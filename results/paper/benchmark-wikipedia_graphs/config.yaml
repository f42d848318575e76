format_version: 3
study:
  module: benchmark
  replicates: 3
  patience: 1
  pass_objects: 1400
  thread_objects: 4000
  digits_objects: 1000
  small_objects: 100
  sparse_objects: 20000
  fitted: 1000
  placed: 2000
  memory_objects: 10000
  csv_objects: 2000
  sweep_objects:
  - 10
  - 30
  - 100
  - 300
  - 1000
  - 2000
  - 10000
  sweep_views:
  - 1
  - 2
  - 3
  - 10
  - 30
  sweep_dimensions:
  - 1
  - 2
  - 3
  - 5
  - 10
  - 20
  - 50
  count_tables:
  - mfeat
  - citeseer
  vegan_objects: 2000
  non_metric_objects: 1000
  ordinal_objects: 10000
  landmark_objects: 100000
  audit_objects:
  - 2000
  - 20000
  - 200000
  match_objects:
  - 2000
  - 20000
  name: benchmark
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
  solver: lbfgs
  init: procrustes
  stop: relative
  tol: null
  max_iter: 1000
  normalize: false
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
  jofc_experiments.data.downloads:download: 52be902f79c4
  jofc_experiments.data.gaussian:Data: 7bf1192ebc95
  jofc_experiments.data.gaussian:generate: 7bf1192ebc95
  jofc_experiments.data.wikipedia_graphs:Data: 8bfeede2a855
  jofc_experiments.data.wikipedia_graphs:generate: 8bfeede2a855
  jofc_experiments.methods.sections:Jofc: ec2606025b62
  jofc_experiments.studies.benchmark.commands:on_large_files: 9a21c6415020
  jofc_experiments.studies.benchmark.commands:start_up: 7624c49a1448
  jofc_experiments.studies.benchmark.count_tables:generate: b73853eaeb81
  jofc_experiments.studies.benchmark.fits:memory: 11444f7197b4
  jofc_experiments.studies.benchmark.fits:placing: 26b85a7d45db
  jofc_experiments.studies.benchmark.fits:three_way: b9154fa797bf
  jofc_experiments.studies.benchmark.fits:workload: 4fbc35224b99
  jofc_experiments.studies.benchmark.isolation:measure: 8c3a7eb2fde9
  jofc_experiments.studies.benchmark.ordinal:against_scikit_learn: 427b22b4ee68
  jofc_experiments.studies.benchmark.ordinal:against_vegan: b322bba88615
  jofc_experiments.studies.benchmark.ordinal:large_fits: 54efbdd2ed6e
  jofc_experiments.studies.benchmark.page:summarise: 065cbd2f6a85
  jofc_experiments.studies.benchmark.passes:against_smacof: 0c54e328ad6d
  jofc_experiments.studies.benchmark.passes:sweep_sizes: e1c3dc30bf22
  jofc_experiments.studies.benchmark.passes:two_threads: e802d60def9b
  jofc_experiments.studies.benchmark.peers:against_pymde: df551d7dcf5f
  jofc_experiments.studies.benchmark.peers:digit_curves: fce000d5a9b4
  jofc_experiments.studies.benchmark.peers:digits: 7bc8cf03714f
  jofc_experiments.studies.benchmark.peers:sparse_fit: 71c2b95158ae
  jofc_experiments.studies.benchmark.questions:auditing: 6a4981205155
  jofc_experiments.studies.benchmark.questions:matching: 2c62eb9bc715
  jofc_experiments.studies.benchmark:plan: d6c809bb79c8
  numerical packages: 055198d6d5e0
name: benchmark wikipedia_graphs
set_by_user:
- page_dir
- results_dir
- suite
