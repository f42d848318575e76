# @package _global_
# jofc run study=comparison
defaults:
  - override /data: anomaly
  - override /method: fjofc

study:
  module: comparison
  replicates: 5
  peers: [3-RSMDS, Procrustes]
  # fJOFC joins a method that is not JOFC, with this w (null: 100).
  rival_w: null
  # Also run the data without its anomalies.
  matched_too: true
  timed: true

method:
  # The paper does not state its w; study=weights shows the choice.
  w: 100
  # null: true on real data, whose views come in different units.
  normalize: null
