# 3-RSMDS: the arguments of jofc.INDSCAL, at their defaults.
estimator: INDSCAL
n_components: 2
constraint: indscal
solver: lbfgs
init: procrustes
stop: relative
tol: null
max_iter: 1000
normalize: false
# Fit only the order of each view's dissimilarities.
ordinal: false
# How a new object is placed: stress, or regression.
placing: stress
n_init: 1
dtype: float64

_tune_:
  constraint: [indscal, idioscal]
