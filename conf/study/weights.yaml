# @package _global_
# Asks: What does the weight w trade?
# jofc run -m study=weights method.w=0.1,1,10,100,1000,10000
defaults:
  - override /data: anomaly
  - override /method: fjofc

study:
  module: weights
  replicates: 3
  peers: [indscal, procrustes, robust]
  scores: []
  matched_too: false
  timed: false
  rival_w: null

method:
  # null: true if the views come in different units.
  normalize: null
