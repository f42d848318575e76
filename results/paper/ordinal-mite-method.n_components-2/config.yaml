format_version: 3
study:
  module: ordinal
  replicates: 30
  methods:
  - ordinal
  - one_scale
  - ranks
  - rank_correlation
  scores: []
  distortions:
  - none
  - same
  - different
  - ratings
  swaps: 3
  reach: 1
  name: ordinal
data:
  module: mite
  name: mite
method:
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
  placing: stress
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: jofc
seed: 0
parts:
  method:
    ordinal:
      estimator: JOFC
      n_components: 2
      w: 10
      solver: lbfgs
      init: procrustes
      stop: relative
      tol: null
      max_iter: 1000
      normalize: false
      ordinal: true
      robust: false
      placing: stress
      n_landmarks: null
      n_init: 1
      dtype: float64
      _fixed_:
      - ordinal
      - normalize
      _tune_:
        w:
        - 0.03*n/m
        - 0.3*n/m
        - 3*n/m
        - 30*n/m
      _about_:
        label: ordinal
        definition: JOFC that fits only the order of the dissimilarities in each view.
        colour: '#0072B2'
        marker: D
    one_scale:
      estimator: JOFC
      n_components: 2
      w: 10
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
      _fixed_:
      - ordinal
      - normalize
      _tune_:
        w:
        - 0.03*n/m
        - 0.3*n/m
        - 3*n/m
        - 30*n/m
      _about_:
        label: metric, one scale
        definition: JOFC that fits the values of the dissimilarities, after the views
          get one scale.
        colour: '#D55E00'
        marker: s
    ranks:
      estimator: JOFC
      n_components: 2
      w: 10
      solver: lbfgs
      init: procrustes
      stop: relative
      tol: null
      max_iter: 1000
      normalize: rank
      ordinal: false
      robust: false
      placing: stress
      n_landmarks: null
      n_init: 1
      dtype: float64
      _fixed_:
      - ordinal
      - normalize
      _tune_:
        w:
        - 0.03*n/m
        - 0.3*n/m
        - 3*n/m
        - 30*n/m
      _about_:
        label: metric, ranks
        definition: JOFC that fits the values of the dissimilarities, after each view
          gets the distribution of a Gaussian cloud's distances. That suits Gaussian
          data.
        colour: '#009E73'
        marker: ^
    rank_correlation:
      _target_: jofc_experiments.methods.row_correlation.RowCorrelation
      ranks: true
      _about_:
        label: rank correlation
        colour: '#B8A000'
        marker: v
        definition: It needs no fit. It takes an object to be suspect if the ranks
          of its dissimilarities do not correlate between the views.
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
  jofc_experiments.data.mite:generate: e5f65062dbfc
  jofc_experiments.engine.cells:score: 13e5f594ee10
  jofc_experiments.engine.parts:Measure: 2c1c145bbde1
  jofc_experiments.engine.parts:Named: 9a0a38e96899
  jofc_experiments.methods.fitting:fit: 1b566396bc24
  jofc_experiments.methods.row_correlation:RowCorrelation: 89864dee5a2a
  jofc_experiments.methods.sections:Jofc: ec2606025b62
  jofc_experiments.methods.sections:Own: 66f5d2219b28
  jofc_experiments.scores.agreement:anomaly_auc: cff4679176e1
  jofc_experiments.scores.fidelity:map_error: 76cf92bb1ed4
  jofc_experiments.scores.fidelity:neighbours_kept: d8d3019c2930
  jofc_experiments.scores.reported:degenerate: d242ded03b03
  jofc_experiments.studies.ordinal:Settings: 100c84f458d7
  jofc_experiments.studies.ordinal:plan: a5b7d45fd52b
  jofc_experiments.studies.ordinal:spoil: 0210af80a533
  jofc_experiments.studies.ordinal:summarise: 366e39d0bedb
  numerical packages: 055198d6d5e0
name: method.n_components=2 (ordinal mite)
set_by_user:
- page_dir
- results_dir
- suite
