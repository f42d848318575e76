# @package _global_
# Asks: Does the audit find the wrong objects, and keep its error rate?
# jofc run study=audit [data=anomaly|brca|digits|lineup|mite|ntrex]
defaults:
  - override /data: noisy

study:
  module: audit
  replicates: 2
  # They rank the objects beside the audit and the run's own method.
  peers: [procrustes, row_correlation]
  # The false discovery rate that the audit is asked for.
  fdr: 0.05
  # Each replicate draws at most so many objects at random. null takes all.
  objects: 200
  # So many pairs of objects are exchanged in one view.
  swaps: 3
  # How far the two are moved: 0.5 makes both the same mixture, and 1 swaps them.
  sizes: [0.3, 1]
  # Other errors to plant, each by itself: any of cycle, slide and duplicate. A cycle has as many
  # samples as the swaps together, and there are as many duplicates as swaps.
  errors: [cycle, slide]
  # The share of the objects that a slide moves on by one place.
  slide: 0.25
  # Data with known anomalies are audited whole, as they are. false leaves the known anomalies
  # out, and plants errors among the rest.
  known_anomalies: true
  # For data=noisy, the values of data.kind and data.m to go through. [] keeps the data's own.
  kinds: [clusters, uneven, rounded]
  views: [2, 3]

method:
  n_components: 10
  w: 100
  normalize: true
