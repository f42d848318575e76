# JOFC of the order of each view's dissimilarities.
defaults:
  - jofc
  - _self_

ordinal: true

_fixed_: [ordinal, normalize]
_about_:
  label: ordinal
  definition: JOFC that fits only the order of the dissimilarities in each view.
  colour: "#0072B2"
  marker: D
