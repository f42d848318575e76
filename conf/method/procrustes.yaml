# Separate maps, rotated onto the first. The keys are those of jofc.JOFC.
_target_: jofc_experiments.methods.procrustes.Procrustes
n_components: 2
w: 0
# null: true if the views come in different units.
normalize: null
solver: lbfgs
init: procrustes
stop: relative
tol: null
max_iter: 1000
ordinal: false
n_init: 1
dtype: float64

_fixed_: [w]
_about_: {colour: "#009E73", marker: P}
