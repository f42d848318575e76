# @package _global_
# jofc run study=audit [data=anomaly|digits|ntrex|lineup]
defaults:
  - override /data: noisy

study:
  module: audit
  replicates: 2
  fdr: 0.05
  # At most so many, drawn at random; null is all. Data with anomalies of their own stay whole.
  objects: 200
  # Pairs of objects that are exchanged in one view.
  swaps: 3
  # How far: 0.5 makes both the same mixture, and 1 swaps them.
  sizes: [0.3, 1]
  # For data=noisy, the values of data.kind and data.m to go through; [] keeps the data's own.
  kinds: [clusters, counts, uneven]
  views: [2, 3]

method:
  n_components: 10
  w: 100
  normalize: true
