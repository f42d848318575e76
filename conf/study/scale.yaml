# @package _global_
# Asks: What do landmarks save, and what do they cost?
# jofc run study=scale
defaults:
  - override /data: gaussian_large

study:
  module: scale
  # Objects that one job places.
  chunk: 125000
  # Shares of the objects that are also fitted in one call, to see the time grow.
  fractions: [0.125, 0.25, 0.5, 1]
  # The comparison with a full fit.
  replicates: 3
  quality_objects: 5000
  digits_objects: 1797
  # The digits' views come in different units. false leaves them to method.normalize.
  normalize_digits: true

method:
  n_landmarks: 1000
