# The arguments of jofc.INDSCAL, at their defaults.
estimator: INDSCAL
n_components: 2
constraint: indscal
solver: lbfgs
init: procrustes
stop: relative
tol: null
max_iter: 1000
normalize: false
n_init: 1
dtype: float64
