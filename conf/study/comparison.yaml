# @package _global_
# jofc run study=comparison
defaults:
  - override /data: anomaly
  - override /method: fjofc

study:
  module: comparison
  replicates: 5
  peers: [3-RSMDS]
  # Also run the data without its anomalies.
  matched_too: true
  timed: true

method:
  # The paper does not state its w; study=weights shows the choice.
  w: 100
