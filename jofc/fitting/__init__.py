"""From checked views to points: stresses, starts, solvers, placement and the choice of w."""
