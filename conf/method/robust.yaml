# JOFC in which a point may leave its object. It is not in the paper.
defaults:
  - jofc
  - _self_

robust: true

_fixed_: [solver, w]
_tune_: null
_about_: {colour: "#000000", marker: "*"}
