# Accelerated fJOFC: the arguments of jofc.JOFC, at their defaults.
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
# Let a point leave the other points of its object, at a price.
robust: false
# How a new object is placed: stress, as in the paper, or regression.
placing: stress
n_landmarks: null
n_init: 1
dtype: float64

# As a rival it keeps these, whatever the run's own method has.
_fixed_: [solver]
# The leaderboard chooses among these. The effect of w depends on mw/n.
_tune_:
  w: [0.03*n/m, 0.3*n/m, 3*n/m, 30*n/m]
