"""From a command to finished folders. In the order in which a command passes through them:

- `command` reads the words of `jofc run`, and starts Snakemake.
- `request` is what was asked for. `configs` turns it into one config per run, with `composing`.
- `graph` asks each study for its tasks, and names each one's folder with `fingerprints`.
  That finds each module with `origins`, and reads it with `modules`.
- `plan` is the result, as plain data.
- `execution` answers the Snakefile's questions, with `redo` for what Snakemake cannot see.
- `running` locks the results folder, and hands each job to one of the `workers`.
- `snakemake_internals` holds the few things that Snakemake offers no public way to do.
- `early_logging` saves time when there is much to log.
- `jobs` does one job, inside a worker. `failures` says why one failed.
- `user_code` keeps what a user's modules do inside the process that imported them.
- `console` prints the progress and the last lines.
- `outdated` finds and deletes the folders that no command can use again.
"""
