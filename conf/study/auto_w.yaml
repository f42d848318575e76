# @package _global_
# Asks: How good is the w that cross-validation picks, and what does the search cost?
# jofc run study=auto_w
defaults:
  - override /data: digits

study:
  module: auto_w
  replicates: 2
  fitted: 500
  held_out: 200

method:
  n_components: 10
  normalize: true
