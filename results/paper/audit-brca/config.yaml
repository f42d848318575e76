format_version: 3
study:
  module: audit
  replicates: 10
  peers:
  - procrustes
  - row_correlation
  fdr: 0.05
  objects: null
  swaps: 6
  sizes:
  - 1
  errors:
  - cycle
  - slide
  slide: 0.25
  known_anomalies: true
  kinds:
  - clusters
  - uneven
  - rounded
  views:
  - 2
  - 3
  name: audit
data:
  module: brca
  name: brca
method:
  estimator: JOFC
  n_components: 10
  w: 100
  solver: lbfgs
  init: procrustes
  stop: relative
  tol: null
  max_iter: 1000
  normalize: true
  ordinal: false
  robust: false
  placing: stress
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: jofc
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
  method:
    procrustes:
      _target_: jofc_experiments.methods.procrustes.Procrustes
      n_components: 2
      w: 0
      normalize: null
      solver: lbfgs
      init: procrustes
      stop: relative
      tol: null
      max_iter: 1000
      ordinal: false
      n_init: 1
      dtype: float64
      _fixed_:
      - w
      _about_:
        colour: '#009E73'
        marker: P
    row_correlation:
      _target_: jofc_experiments.methods.row_correlation.RowCorrelation
      ranks: false
      _about_:
        label: row correlation
        colour: '#B8A000'
        marker: v
inputs: {}
code:
  jofc_experiments.data.brca:generate: 87a7d6560a97
  jofc_experiments.data.downloads:download: 52be902f79c4
  jofc_experiments.engine.parts:Named: 9a0a38e96899
  jofc_experiments.methods.procrustes:Procrustes: c444e16d07c3
  jofc_experiments.methods.row_correlation:RowCorrelation: 89864dee5a2a
  jofc_experiments.methods.sections:Jofc: ec2606025b62
  jofc_experiments.methods.sections:Own: 66f5d2219b28
  jofc_experiments.studies.audit.trials:Planting: 76c954d69394
  jofc_experiments.studies.audit.trials:trial: 618735fa6931
  jofc_experiments.studies.audit:Settings: d333cad6ed17
  jofc_experiments.studies.audit:plan: a7fc2cc4f10f
  jofc_experiments.studies.audit:summarise: 3974adcb94ae
  numerical packages: 055198d6d5e0
name: audit brca
set_by_user:
- page_dir
- results_dir
- suite
