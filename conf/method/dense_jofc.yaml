# The paper's slow algorithm, with its stopping rule.
defaults:
  - fjofc
  - _self_

solver: dense
