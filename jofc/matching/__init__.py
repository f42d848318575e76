"""`match` and `audit`: one cross-fitted scorer, two questions."""
