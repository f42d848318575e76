# Ridge CCA with all of its dimensions, where only the partners matter and no map.
defaults:
  - ridge_cca
  - _self_

n_components: null

_fixed_: [n_components]
_about_:
  definition: >-
    It gives each view up to 200 coordinates by classical scaling, and compares objects by their
    cosine along the directions that correlate between the views, with a penalty against
    overfitting. Unlike the maps, it keeps all of its dimensions.
