format_version: 1
study:
  module: audit
  replicates: 45
  fdr: 0.05
  objects: 200
  swaps: 3
  sizes:
  - 0.2
  - 0.5
  - 1
  kinds:
  - clusters
  - heavy_tails
  - many_dimensions
  - warps
  - counts
  - bits
  - uneven
  views:
  - 2
  - 3
  - 4
  name: audit
data:
  module: noisy
  kind: clusters
  'n': 200
  m: 3
  noise: 0.2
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
  n_landmarks: null
  n_init: 1
  dtype: float64
  name: jofc
seed: 0
inputs: {}
