# Your own views: the arguments of jofc.read_views.
module: files
paths: ???
metric: precomputed
convert: none
symmetrize: false
path_cutoff: null
path_fill: null
labels: auto
decimal: null
encoding: null
transpose: false
value_column: auto
missing: null
ignore_diagonal: false
label_columns: null
skip_columns: null
