format_version: 3
study:
  module: classification
  replicates: 10
  methods:
  - match
  - row_correlation
  - seeded_faq
  - ridge_cca_full
  - jofc
  - procrustes
  fitted: 100
  held_out: 160
  name: classification
data:
  module: mfeat
  views:
  - fac
  - fou
  - pix
  name: mfeat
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
  method:
    match:
      _target_: jofc_experiments.methods.library_match.Match
      _about_:
        label: jofc.match
        colour: '#000000'
        marker: o
    row_correlation:
      _target_: jofc_experiments.methods.row_correlation.RowCorrelation
      ranks: false
      _about_:
        label: row correlation
        colour: '#B8A000'
        marker: v
    seeded_faq:
      _target_: jofc_experiments.methods.seeded_faq.SeededFAQ
      _about_:
        label: seeded FAQ
        colour: '#994F00'
        marker: D
    ridge_cca_full:
      _target_: jofc_experiments.methods.ridge_cca.RidgeCCA
      n_components: null
      _about_:
        label: ridge CCA
        colour: '#EE3377'
        marker: s
        definition: It gives each view up to 200 coordinates by classical scaling,
          and compares objects by their cosine along the directions that correlate
          between the views, with a penalty against overfitting. Unlike the maps,
          it keeps all of its dimensions.
      _fixed_:
      - n_components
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
  jofc_experiments.data.mfeat:generate: c6a550a54f51
  jofc_experiments.engine.parts:Named: 9a0a38e96899
  jofc_experiments.methods.library_match:Match: dc71f55db5ac
  jofc_experiments.methods.procrustes:Procrustes: c444e16d07c3
  jofc_experiments.methods.ridge_cca:RidgeCCA: 75e92ee7e921
  jofc_experiments.methods.row_correlation:RowCorrelation: 89864dee5a2a
  jofc_experiments.methods.sections:Jofc: ec2606025b62
  jofc_experiments.methods.sections:Own: 66f5d2219b28
  jofc_experiments.methods.seeded_faq:SeededFAQ: 35f0afb99525
  jofc_experiments.studies.classification:Settings: 68340a394f76
  jofc_experiments.studies.classification:classify: d9bf457e1516
  jofc_experiments.studies.classification:plan: e21c4518f50c
  jofc_experiments.studies.classification:summarise: fdb9ec23cf0b
  numerical packages: 055198d6d5e0
name: classification mfeat
set_by_user:
- page_dir
- results_dir
- suite
