"""Data sets. Each module has a `Data` class: its config section, and the task that makes it."""
