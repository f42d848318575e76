# @package _global_
# Asks: Which method is best on these data, and at what?
# jofc run study=leaderboard study.methods=[fjofc,indscal,mine] study.data=[anomaly,brca,mite]
defaults:
  - override /data: anomaly

study:
  module: leaderboard
  # Configs in conf/method/ or in your own folder. The paired differences are taken from the first
  # one of your own, or else from the first.
  methods:
    - regression
    - robust
    - jofc
    - fjofc
    - dense_jofc
    - indscal
    - procrustes
    - omnibus
    - ridge_cca
    - distatis
    - consensus
    - random
  # Configs in conf/data/ or in your own folder.
  data: [anomaly, digit_halves]
  # Ours by name, and your own as module.function.
  scores: [distortion, foscttm, top1, trustworthiness, class_transfer, anomaly_auc, ari, seconds]
  replicates: 5
  # The most objects that a replicate has, of which a quarter are held out. null is all.
  objects: 80
  # The score by which the values in a method's _tune_ are chosen. null tunes nothing.
  tune_for: foscttm
  # Give each fit the machine to itself, which is slower, and makes the times exact.
  timed: false

method:
  max_iter: 10000
  # null: true for each data set whose views come in different units.
  normalize: null
