"""The measurements of the benchmark study. Each is a generator of the records in `findings`."""
