"""The report of a run: one HTML page, the sweeps' tables and figures, and a Markdown page."""
