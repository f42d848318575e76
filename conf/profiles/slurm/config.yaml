# jofc run --profile slurm
# Needs the `slurm` extra. Each job's threads, memory and time come from its problem's size.
executor: slurm
jobs: 100
# The most that one job, or one group of small jobs, asks for.
cores: 4
# Results are written on one node and read on another.
latency-wait: 60
