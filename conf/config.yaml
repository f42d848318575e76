# jofc run [key=value ...]; docs/configuration.md explains every key.
defaults:
  - _self_
  - tracking: default
  - suite: default
  - data: null
  - method: jofc
  # Last, so that a study's values for the method hold.
  - study: null

seed: 0
results_dir: results
# Public data are looked for here first, then in the user's cache folder.
data_dir: ${oc.env:JOFC_DATA_DIR,null}
data_url: https://raw.githubusercontent.com
# Also write the report there, as Markdown.
page_dir: null
# With `sweep`, a sweep draws its own figures and not those of each of its runs, which is faster.
figures: all
# Give each timing job all cores, so that nothing else runs beside it.
exclusive_timing: true
