# Snakemake reads this by itself, since it lies beside the Snakefile.

# A job hands its work to a worker that is already running, so it needs no process of its own.
force-use-threads: true
scheduler: greedy
# A failed run stops no other.
keep-going: true
# Snakemake's lock would outlive a kill, so the Snakefile takes one that the system releases.
nolock: true
# A folder appears whole or not at all, and its name says what made it. So files tell everything.
ignore-incomplete: true
rerun-triggers: [mtime]
