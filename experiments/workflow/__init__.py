"""From a config to jobs, and from a job to its files."""
