# @package _global_
# jofc run study=matching [data=ntrex|larva|wikipedia_graphs|mfeat]
defaults:
  - override /data: digits

study:
  module: matching
  replicates: 3
  # Also JOFC_auto.
  methods: [jofc.match, row_correlation, FAQ, ridge_CCA, JOFC, Procrustes, CCA, Omnibus]
  # Assigning: with each share of `objects` known, pair up the rest. [] skips it.
  shares: [0.25, 0.5, 0.75]
  # At most so many; null is all.
  objects: 160
  # Two views, counted from 0; null is the first, and the first of the second half.
  pair: null
  # Ranking, on every pair of views: each held-out object seeks its partner by itself.
  fitted: 500
  held_out: 200

method:
  n_components: 10
  w: 100
  normalize: true
