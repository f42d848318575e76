# A control: one place for all of an object's points.
_target_: jofc_experiments.methods.controls.Consensus
n_components: 2

_about_: {label: consensus, control: true, colour: "#666666", marker: d}
