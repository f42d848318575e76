# Regularized canonical correlation analysis. It chooses its own ridge.
_target_: jofc_experiments.methods.ridge_cca.RidgeCCA
n_components: 2

_about_: {label: ridge CCA, colour: "#EE3377", marker: s}
