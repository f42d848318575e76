"""From a grid of cells to a table of numbers with its labels."""
