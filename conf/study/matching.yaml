# @package _global_
# Asks: Which method finds an object's partner in another view, and is match's confidence true?
# jofc run study=matching [data=citeseer|ntrex|larva|wikipedia_graphs|mfeat|digits]
defaults:
  - override /data: digit_halves

study:
  module: matching
  replicates: 3
  # Configs in conf/method/ or in your own folder.
  methods:
    [match, row_correlation, seeded_faq, ridge_cca_full, jofc, regression, procrustes, cca, omnibus]

  # Pairing: each of these shares of the objects is known, and the rest are paired. [] skips it.
  shares: [0.25, 0.5, 0.75]
  # At most so many objects take part; null is all.
  objects: 120
  # Two views, counted from 0; null is the first, and the first of the second half.
  pair: null
  # Hard cases of pairing: only so many pairs are known. [] skips them.
  few_known: [30]
  # Each view then has so many other objects,
  others: 60
  # and each of these shares of them has no partner in the other view.
  absent: [0, 0.5, 1]

  # Ranking, on every pair of views: so many pairs are known, and each held-out object seeks its
  # partner by itself.
  fitted: 300
  held_out: 200
  # Further scores of the ranking: ours by name, and your own as module.function.
  scores: []

method:
  n_components: 10
  w: 100
  normalize: true
