# JOFC of views that are brought to one scale.
defaults:
  - jofc
  - _self_

normalize: true

_fixed_: [ordinal, normalize]
_about_:
  label: metric, one scale
  definition: JOFC that fits the values of the dissimilarities, after the views get one scale.
  colour: "#D55E00"
  marker: s
