# @package _global_
# Asks: When did a brain recording change, and in which neurons?
# jofc run study=calcium [data=zebrafish | data=traces data.path=FILE]
defaults:
  - override /data: simulated_recording
  - override /method: fjofc

study:
  module: calcium
  # Windows, in frames, and the |correlation| above which neurons are neighbours.
  width: 100
  step: 50
  threshold: 0.7
  # The windows to embed, and how many of them come before the event.
  windows: 20
  windows_before: 12
  heatmap_w: [0.1, 1, 10, 30, 100, 1000]
  # Also make a robust fit, which is ours and not the paper's.
  robust: true
  # Updates of the dense solver to time (0: none), on this many neurons (null: all).
  dense_iterations: 3
  dense_objects: 80
