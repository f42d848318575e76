"""From a command to finished folders. In the order in which a command passes through them:

- `command` reads the words of `jofc run`, and starts Snakemake.
- `configs` turns the overrides and the suite into one config per run, with `composing` for Hydra.
- `graph` asks each study for its tasks, and names each one's folder with `fingerprints`.
- `plan` is the result, as plain data.
- `execution` answers the Snakefile's questions, and hands each job to one of the `workers`.
- `snakemake_internals` holds the few things that Snakemake offers no public way to do.
- `shortcuts` saves time when there is nothing to do, and when there is much to log.
- `jobs` does one job, inside a worker.
- `console` prints the progress and the last lines.
- `outdated` finds and deletes the folders that no command can use again.
"""
