"""The measurements of the benchmark study, and the baselines that they are made against."""
