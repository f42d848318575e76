# @package _global_
# Asks: When does an ordinal fit find anomalies and draw maps better than a metric fit?
# jofc run study=ordinal [data=mite study.reach=1 method.n_components=2]
defaults:
  - override /data: noisy

study:
  module: ordinal
  replicates: 5
  # The first is compared with the best of the others.
  methods: [ordinal, one_scale, ranks, rank_correlation]
  # Further scores: ours by name, and your own as module.function.
  scores: []
  # The increasing functions that the views are passed through: none, same, different or ratings.
  distortions: [none, same, different, ratings]
  # Pairs of objects that are exchanged in the first view.
  swaps: 3
  # An object is exchanged with one of this share of the objects, those nearest to it.
  # With 1, any two objects may be exchanged, which is the easiest to find.
  reach: 0.1

method:
  # The simulated objects have five dimensions.
  n_components: 5
