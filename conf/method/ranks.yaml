# JOFC of views that are replaced by their ranks.
defaults:
  - jofc
  - _self_

normalize: rank

_fixed_: [ordinal, normalize]
_about_:
  label: metric, ranks
  definition: >-
    JOFC that fits the values of the dissimilarities, after each view gets the distribution of a
    Gaussian cloud's distances. That suits Gaussian data.
  colour: "#009E73"
  marker: ^
