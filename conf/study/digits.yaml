# @package _global_
# Asks: About which handwritten digits do the views agree?
# jofc run study=digits
defaults:
  - override /data: digits
  - override /method: fjofc

study:
  module: dendrogram
  convention: ward.D
  zoom_height: 100
  ari_height: 10
  branch_height: 20
  # Updates of the dense solver to time (0: none), on this many objects (null: all).
  dense_iterations: 3
  dense_objects: 400

method:
  n_components: 10
  w: 100
  normalize: true
