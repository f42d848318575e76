# @package _global_
# Asks: How fast and how well is a new object placed?
# jofc run study=out_of_sample
defaults:
  - override /data: gaussian_3d
  - override /method: fjofc

study:
  module: out_of_sample
  replicates: 5
  # m varies at data.n, and n at data.m.
  views: [10, 20, 30]
  objects: [200, 400, 600]
  threads: 1
  # Objects of one data set that are held out in turn, for the distribution of the residual.
  held_out: 40
  # Times are also measured at these sizes, at which the passes over the pairs outweigh fixed
  # costs. m varies at the least of large_objects, and n at m = 3. Empty lists skip this.
  large_views: [3, 6, 12]
  large_objects: [700, 1400, 2100]
  large_replicates: 2

method:
  n_components: 3
  w: 100
