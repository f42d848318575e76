"""A module per file format, and the one table of their suffixes."""
