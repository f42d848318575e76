format_version: 3
study:
  module: comparison
  replicates: 25
  peers:
  - dense_jofc
  - fjofc
  - jofc
  - indscal
  - procrustes
  - robust
  scores: []
  dense_max_points: 2500
  other_w:
  - 10
  - 300
  - 1000
  rival_w: null
  matched_too: true
  timed: true
  name: comparison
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
  n_components: 2
  w: 100
  solver: guttman
  init: procrustes
  stop: paper
  tol: null
  max_iter: 10000
  normalize: null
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
  method:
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
    jofc:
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
inputs: {}
code:
  jofc_experiments.data.gaussian:Data: 7bf1192ebc95
  jofc_experiments.data.gaussian:generate: 7bf1192ebc95
  jofc_experiments.engine.cells:score: 13e5f594ee10
  jofc_experiments.engine.parts:Measure: 2c1c145bbde1
  jofc_experiments.engine.parts:Named: 9a0a38e96899
  jofc_experiments.methods.fitting:fit: 1b566396bc24
  jofc_experiments.methods.procrustes:Procrustes: c444e16d07c3
  jofc_experiments.methods.sections:Indscal: 7c1341627f7f
  jofc_experiments.methods.sections:Jofc: ec2606025b62
  jofc_experiments.methods.sections:Own: 66f5d2219b28
  jofc_experiments.scores.agreement:anomaly_auc: cff4679176e1
  jofc_experiments.scores.agreement:ari: f649a2795296
  jofc_experiments.scores.agreement:ari_random_starts: 58c53c48c682
  jofc_experiments.scores.agreement:incommensurability: b9ebdef01d7b
  jofc_experiments.scores.agreement:ratio: c3831273c22e
  jofc_experiments.scores.fidelity:fidelity_error: 039ceb09cc4b
  jofc_experiments.scores.reported:converged: dae61777fe97
  jofc_experiments.scores.reported:n_iter: 95093fe85ae8
  jofc_experiments.scores.reported:seconds: cc0e9e69bb20
  jofc_experiments.scores.reported:stress1: 07e59c9d82f6
  jofc_experiments.studies.comparison:plan: df94f97e26de
  jofc_experiments.studies.comparison:summarise: d9becb1fbaa7
  numerical packages: 055198d6d5e0
name: comparison anomaly
set_by_user:
- page_dir
- results_dir
- suite
