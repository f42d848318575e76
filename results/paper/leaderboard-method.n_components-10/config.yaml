format_version: 3
study:
  module: leaderboard
  methods:
  - regression
  - robust
  - jofc
  - fjofc
  - dense_jofc
  - indscal
  - procrustes
  - omnibus
  - ridge_cca
  - distatis
  - consensus
  - random
  data:
  - brca
  - citeseer
  - digit_halves
  - digits
  - larva
  - lineup
  - mfeat
  - mite
  - ntrex
  - nutrimouse
  - wikipedia_graphs
  scores:
  - distortion
  - foscttm
  - top1
  - trustworthiness
  - class_transfer
  - anomaly_auc
  - ari
  - seconds
  replicates: 10
  objects: 200
  tune_for: foscttm
  timed: false
  name: leaderboard
data:
  module: gaussian
  'n': 400
  m: 3
  dim: 2
  jitter: 0.02
  anomalies: 10
  name: anomaly
method:
  estimator: JOFC
  n_components: 10
  w: 10
  solver: lbfgs
  init: procrustes
  stop: relative
  tol: null
  max_iter: 10000
  normalize: null
  ordinal: false
  robust: false
  placing: stress
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: jofc
seed: 0
parts:
  data:
    brca:
      module: brca
    citeseer:
      module: citeseer
      lsi_components: 100
    digit_halves:
      module: digit_halves
      'n': 1797
      neighbours: 10
    digits:
      module: digits
      'n': 1797
      neighbours: 10
    larva:
      module: larva
    lineup:
      module: lineup
    mfeat:
      module: mfeat
      views:
      - fac
      - fou
      - kar
      - mor
      - pix
      - zer
    mite:
      module: mite
    ntrex:
      module: ntrex
      languages:
      - English
      - French
      lsi_components: 100
    nutrimouse:
      module: nutrimouse
    wikipedia_graphs:
      module: wikipedia_graphs
      cutoff: 4
      fill: 6
      lsi_components: 100
  method:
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
    robust:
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
      robust: true
      placing: stress
      n_landmarks: null
      n_init: 1
      dtype: float64
      _fixed_:
      - solver
      - w
      _tune_: null
      _about_:
        colour: '#000000'
        marker: '*'
    fjofc:
      estimator: JOFC
      n_components: 2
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
      _fixed_:
      - solver
      _tune_:
        w:
        - 0.03*n/m
        - 0.3*n/m
        - 3*n/m
        - 30*n/m
    dense_jofc:
      estimator: JOFC
      n_components: 2
      w: 10
      solver: dense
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
      _fixed_:
      - solver
      _tune_:
        w:
        - 0.03*n/m
        - 0.3*n/m
        - 3*n/m
        - 30*n/m
    indscal:
      estimator: INDSCAL
      n_components: 2
      constraint: indscal
      solver: lbfgs
      init: procrustes
      stop: relative
      tol: null
      max_iter: 1000
      normalize: false
      ordinal: false
      placing: stress
      n_init: 1
      dtype: float64
      _tune_:
        constraint:
        - indscal
        - idioscal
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
    omnibus:
      _target_: jofc_experiments.methods.omnibus.Omnibus
      n_components: 2
      _about_:
        colour: '#E69F00'
        marker: <
    ridge_cca:
      _target_: jofc_experiments.methods.ridge_cca.RidgeCCA
      n_components: 2
      _about_:
        label: ridge CCA
        colour: '#EE3377'
        marker: s
    distatis:
      _target_: jofc_experiments.methods.distatis.Distatis
      n_components: 2
      _about_:
        label: DISTATIS
        colour: '#882255'
        marker: '>'
    consensus:
      _target_: jofc_experiments.methods.controls.Consensus
      n_components: 2
      _about_:
        label: consensus
        control: true
        colour: '#666666'
        marker: d
    random:
      _target_: jofc_experiments.methods.controls.Random
      n_components: 2
      _about_:
        label: random
        control: true
        colour: '#AAAAAA'
        marker: X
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
  jofc_experiments.data.brca:generate: 87a7d6560a97
  jofc_experiments.data.citeseer:Data: 63355384fcc9
  jofc_experiments.data.citeseer:generate: 63355384fcc9
  jofc_experiments.data.digit_halves:Data: 1ad149cfe305
  jofc_experiments.data.digit_halves:generate: 1ad149cfe305
  jofc_experiments.data.digits:Data: e101be89edce
  jofc_experiments.data.digits:generate: e101be89edce
  jofc_experiments.data.downloads:download: 52be902f79c4
  jofc_experiments.data.larva:generate: ff7c5609f084
  jofc_experiments.data.lineup:generate: 59df4c486980
  jofc_experiments.data.mfeat:generate: c6a550a54f51
  jofc_experiments.data.mite:generate: e5f65062dbfc
  jofc_experiments.data.ntrex:Data: 66d225b17530
  jofc_experiments.data.ntrex:generate: 66d225b17530
  jofc_experiments.data.nutrimouse:generate: c6f65b1949a0
  jofc_experiments.data.wikipedia_graphs:Data: 8bfeede2a855
  jofc_experiments.data.wikipedia_graphs:generate: 8bfeede2a855
  jofc_experiments.engine.cells:score: 13e5f594ee10
  jofc_experiments.engine.parts:Measure: 2c1c145bbde1
  jofc_experiments.engine.parts:Named: 9a0a38e96899
  jofc_experiments.engine.splits:Sampling: d135b6a05925
  jofc_experiments.engine.splits:sample: 0c2539a96a0a
  jofc_experiments.engine.tuning:tune: 85a0d6afb699
  jofc_experiments.methods.controls:Consensus: 2b2c20f98543
  jofc_experiments.methods.controls:Random: 453a026a4899
  jofc_experiments.methods.distatis:Distatis: 4dc01f77263d
  jofc_experiments.methods.fitting:fit: 1b566396bc24
  jofc_experiments.methods.omnibus:Omnibus: d6bcd80d431e
  jofc_experiments.methods.procrustes:Procrustes: c444e16d07c3
  jofc_experiments.methods.ridge_cca:RidgeCCA: 75e92ee7e921
  jofc_experiments.methods.sections:Indscal: 7c1341627f7f
  jofc_experiments.methods.sections:Jofc: ec2606025b62
  jofc_experiments.methods.sections:Own: 66f5d2219b28
  jofc_experiments.scores.agreement:anomaly_auc: cff4679176e1
  jofc_experiments.scores.agreement:ari: f649a2795296
  jofc_experiments.scores.alignment:class_transfer: b1d3b9386e93
  jofc_experiments.scores.alignment:foscttm: 782c79d9031a
  jofc_experiments.scores.alignment:top1: 1efbce28705c
  jofc_experiments.scores.fidelity:distortion: af3f3c00936a
  jofc_experiments.scores.fidelity:trustworthiness: 4e51c6cc0af3
  jofc_experiments.scores.reported:seconds: cc0e9e69bb20
  jofc_experiments.studies.leaderboard:Settings: 884a3be62a38
  jofc_experiments.studies.leaderboard:plan: 1fe85d80e327
  jofc_experiments.studies.leaderboard:summarise: eb915a2aa92b
  numerical packages: 055198d6d5e0
name: method.n_components=10 (leaderboard)
set_by_user:
- page_dir
- results_dir
- suite
