format_version: 2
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
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: jofc
seed: 0
inputs: {}
code:
  jofc_experiments.data.downloads:download: 21c87ac5262c
  jofc_experiments.data.gaussian:Data: ca6d84ebfa14
  jofc_experiments.data.gaussian:generate: ca6d84ebfa14
  jofc_experiments.data.wikipedia_graphs:Data: 54232840f16f
  jofc_experiments.data.wikipedia_graphs:generate: 54232840f16f
  jofc_experiments.methods:Jofc: be05d0f1247b
  jofc_experiments.studies.benchmark:plan: a2e8007fbab3
  jofc_experiments.studies.benchmarks.commands:on_large_files: cd7505578e6d
  jofc_experiments.studies.benchmarks.commands:start_up: afc507db833c
  jofc_experiments.studies.benchmarks.count_tables:generate: 8d4743f3b0b1
  jofc_experiments.studies.benchmarks.fits:memory: 3b51be98da71
  jofc_experiments.studies.benchmarks.fits:placing: 0c257fbec547
  jofc_experiments.studies.benchmarks.fits:three_way: 8a483e479bd6
  jofc_experiments.studies.benchmarks.fits:workload: e108d5797b70
  jofc_experiments.studies.benchmarks.isolation:measure: db718c5ccdca
  jofc_experiments.studies.benchmarks.ordinal:against_scikit_learn: 4cfb6b85be7e
  jofc_experiments.studies.benchmarks.ordinal:against_vegan: 43ba32183089
  jofc_experiments.studies.benchmarks.ordinal:large_fits: 9b910759707f
  jofc_experiments.studies.benchmarks.page:summarise: e4539bca2fe2
  jofc_experiments.studies.benchmarks.passes:against_smacof: df81f503428e
  jofc_experiments.studies.benchmarks.passes:sweep_sizes: 891dcf68f4c7
  jofc_experiments.studies.benchmarks.passes:two_threads: 80e1cedbe4ee
  jofc_experiments.studies.benchmarks.peers:against_pymde: c87e68041751
  jofc_experiments.studies.benchmarks.peers:digit_curves: ed9eb9c808bd
  jofc_experiments.studies.benchmarks.peers:digits: f25b3b9a541b
  jofc_experiments.studies.benchmarks.peers:sparse_fit: ac227311d0a5
  jofc_experiments.studies.benchmarks.questions:auditing: 1ef0992c358c
  jofc_experiments.studies.benchmarks.questions:matching: 6e02060fe7fb
  numerical packages: 055198d6d5e0
