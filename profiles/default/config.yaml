# Snakemake reads this by itself, since it lies beside the Snakefile.

# A job hands its work to a worker that is already running, so it needs no process of its own.
force-use-threads: true
scheduler: greedy
# A failed point stops no other.
keep-going: true
# The same command resumes after a kill. Snakemake's lock would outlive one, so the Snakefile
# takes a lock that the operating system releases.
rerun-incomplete: true
nolock: true
# A job's fingerprint, in `params`, already covers its code and the set of its inputs.
rerun-triggers: [mtime, params]
