# @package _global_
# Asks: How soon are the iterates near their end?
# jofc run study=early_stopping
defaults:
  - override /data: anomaly
  - override /method: fjofc

study:
  module: early_stopping
  replicates: 3
  views: [4, 5, 6]
  # The iterations at which the error is measured.
  checkpoints: [1, 2, 5, 10, 15, 20, 25, 35, 50, 75, 100]

method:
  w: 100
