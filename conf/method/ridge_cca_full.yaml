# Ridge CCA with all of its dimensions, where only the partners matter and no map.
defaults:
  - ridge_cca
  - _self_

n_components: null

_fixed_: [n_components]
