# Your own neurons x frames table.
defaults:
  - zebrafish
  - _self_

module: traces
path: ???
