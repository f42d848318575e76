# The arguments of jofc.JOFC, at their defaults.
estimator: JOFC
n_components: 2
w: 10
solver: lbfgs
init: procrustes
stop: relative
tol: null
max_iter: 1000
normalize: false
# Fit only the order of each view's dissimilarities.
ordinal: false
n_landmarks: null
n_init: 1
dtype: float64
