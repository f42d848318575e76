"""A module per file format. `registry` lists them, and `entries` says what each declares."""
