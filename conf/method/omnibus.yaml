# Classical scaling of one matrix that holds all views.
_target_: jofc_experiments.methods.omnibus.Omnibus
n_components: 2

_about_: {colour: "#E69F00", marker: "<"}
