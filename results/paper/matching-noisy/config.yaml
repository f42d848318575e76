format_version: 3
study:
  module: matching
  replicates: 10
  methods:
  - match
  - row_correlation
  - seeded_faq
  - ridge_cca_full
  - jofc
  - regression
  - procrustes
  - cca
  - omnibus
  shares:
  - 0.5
  objects: 120
  pair: null
  few_known:
  - 30
  others: 60
  absent:
  - 0
  - 0.5
  - 1
  fitted: 300
  held_out: 200
  scores: []
  name: matching
data:
  module: noisy
  kind: uneven
  'n': 500
  m: 2
  noise: 0.3
  name: noisy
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
    regression:
      estimator: JOFC
      n_components: 2
      w: 10
      solver: lbfgs
      init: procrustes
      stop: relative
      tol: null
      max_iter: 1000
      normalize: false
      ordinal: false
      robust: false
      placing: regression
      n_landmarks: null
      n_init: 1
      dtype: float64
      _fixed_:
      - solver
      _tune_:
        w:
        - 0.03*n/m
        - 0.3*n/m
        - 3*n/m
        - 30*n/m
      _about_:
        colour: '#44AA99'
        marker: h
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
    cca:
      _target_: jofc_experiments.methods.cca.CCA
      n_components: 2
      solver: lbfgs
      init: procrustes
      stop: relative
      tol: null
      max_iter: 1000
      ordinal: false
      n_init: 1
      dtype: float64
      _about_:
        colour: '#CC79A7'
        marker: X
    omnibus:
      _target_: jofc_experiments.methods.omnibus.Omnibus
      n_components: 2
      _about_:
        colour: '#E69F00'
        marker: <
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
  jofc_experiments.data.noisy:Data: 6a82be8ab6fd
  jofc_experiments.data.noisy:generate: 6a82be8ab6fd
  jofc_experiments.engine.parts:Measure: 2c1c145bbde1
  jofc_experiments.engine.parts:Named: 9a0a38e96899
  jofc_experiments.methods.cca:CCA: f80e958b5022
  jofc_experiments.methods.library_match:Match: dc71f55db5ac
  jofc_experiments.methods.omnibus:Omnibus: d6bcd80d431e
  jofc_experiments.methods.procrustes:Procrustes: c444e16d07c3
  jofc_experiments.methods.ridge_cca:RidgeCCA: 75e92ee7e921
  jofc_experiments.methods.row_correlation:RowCorrelation: 89864dee5a2a
  jofc_experiments.methods.sections:Jofc: ec2606025b62
  jofc_experiments.methods.sections:Own: 66f5d2219b28
  jofc_experiments.methods.seeded_faq:SeededFAQ: 35f0afb99525
  jofc_experiments.scores.alignment:auc: be66d13b688a
  jofc_experiments.scores.alignment:strangers_rejected: bdfe146981ed
  jofc_experiments.scores.alignment:top1: 1efbce28705c
  jofc_experiments.scores.alignment:top10: bf6a535c04a9
  jofc_experiments.studies.matching.ranks:rank: d808d90415e2
  jofc_experiments.studies.matching.trials:Design: 3157733990f8
  jofc_experiments.studies.matching.trials:pair_trials: c4b0f0e00e9b
  jofc_experiments.studies.matching:Settings: d1f8a889ca4a
  jofc_experiments.studies.matching:plan: b459cfa0f462
  jofc_experiments.studies.matching:summarise: 735c9b704ebd
  numerical packages: 055198d6d5e0
name: matching noisy
set_by_user:
- page_dir
- results_dir
- suite
