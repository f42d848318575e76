# The paper's fJOFC, with its stopping rule.
defaults:
  - jofc
  - _self_

solver: guttman
stop: paper
max_iter: 10000
