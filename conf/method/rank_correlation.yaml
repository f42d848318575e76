# Row correlation of the ranks.
defaults:
  - row_correlation
  - _self_

ranks: true

_about_:
  label: rank correlation
  definition: >-
    It needs no fit. It takes an object to be suspect if the ranks of its dissimilarities do not
    correlate between the views.
