# @package _global_
# jofc run study=matching [data=mfeat]
defaults:
  - override /data: digits

study:
  module: matching
  replicates: 3
  fitted: 500
  held_out: 200
  methods: [JOFC, Procrustes, CCA, Omnibus]

method:
  n_components: 10
  w: 100
  normalize: true
