# Separate maps, aligned by canonical correlation. The keys are those of jofc.JOFC.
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

_about_: {colour: "#CC79A7", marker: X}
