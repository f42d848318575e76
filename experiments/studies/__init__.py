"""Studies. Each module has `Settings`, the `study` section of its config, and `plan`."""
