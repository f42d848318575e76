# @package _global_
# Asks: Can classes that were taught in one view be used in another?
# jofc run study=classification [data=mfeat|citeseer]
defaults:
  - override /data: digits

study:
  module: classification
  replicates: 2
  methods: [match, row_correlation, seeded_faq, ridge_cca_full, jofc, procrustes]
  # Objects that both views have, without their classes.
  fitted: 100
  # Half have a class and only the first view; half have only the second, and are classified.
  held_out: 160

method:
  n_components: 10
  w: 100
  normalize: true
