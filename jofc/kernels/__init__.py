"""The compiled loops. Everything here works on plain arrays and releases the interpreter's lock."""
