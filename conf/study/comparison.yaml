# @package _global_
# Asks: How does fJOFC compare with dense JOFC and 3-RSMDS, in speed and in what it finds?
# jofc run study=comparison
defaults:
  - override /data: anomaly
  - override /method: fjofc

study:
  module: comparison
  replicates: 5
  # The rivals: configs in conf/method/ or in your own folder.
  peers: [dense_jofc, fjofc, jofc, indscal, procrustes, robust]
  # Further scores: ours by name, and your own as module.function.
  scores: []
  # Dense JOFC is left out above this many points (objects x views).
  dense_max_points: 2500
  # On the paper's data, its Table 1 is also made with these values of w.
  other_w: [10, 300, 1000]
  # fJOFC joins a method of another kind, with this w (null: 100).
  rival_w: null
  # Also run the data without its anomalies.
  matched_too: true
  timed: true

method:
  # The paper does not state its w. We chose this one because it fits Table 1.
  w: 100
  # null: true if the views come in different units.
  normalize: null
