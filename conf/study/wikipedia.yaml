# @package _global_
# Asks: About which articles do text and links agree?
# jofc run study=wikipedia [data=wikipedia]
defaults:
  - override /data: wikipedia_graphs
  - override /method: fjofc

study:
  module: dendrogram
  convention: ward.D
  zoom_height: 100
  ari_height: 2
  branch_height: 20
  # Updates of the dense solver to time (0: none), on this many objects (null: all).
  dense_iterations: 3
  dense_objects: null

method:
  n_components: 10
  w: 10
