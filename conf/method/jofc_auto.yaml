# JOFC with a w that cross-validation chooses.
defaults:
  - jofc
  - _self_

w: auto

_fixed_: [w]
_tune_: null
_about_:
  label: JOFC_auto
  definition: JOFC with a w that cross-validation chooses.
  colour: "#44AA99"
  marker: p
