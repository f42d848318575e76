# @package _global_
# Asks: Which of your objects do the views disagree about?
# jofc run study=custom data.paths=[a.csv,b.csv]
defaults:
  - override /data: files

study:
  module: custom
  # Rows in the report's table of objects.
  top: 10
  # The false discovery rate of the audit's flags; null skips the audit.
  fdr: 0.05
