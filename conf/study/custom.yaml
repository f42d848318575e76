# @package _global_
# jofc run study=custom data.paths=[a.csv,b.csv]
defaults:
  - override /data: files

study:
  module: custom
  # Rows in the report's table of objects.
  top: 10
