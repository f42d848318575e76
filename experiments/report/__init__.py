"""What a results folder holds, for a reader: its sweeps' summaries, and its report."""
