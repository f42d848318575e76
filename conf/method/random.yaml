# A control: random points.
_target_: jofc_experiments.methods.controls.Random
n_components: 2

_about_: {label: random, control: true, colour: "#AAAAAA", marker: X}
