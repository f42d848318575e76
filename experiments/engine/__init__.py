"""The engine of the studies that compare methods. In the order in which a study uses them:

- `parts` turns the names in a config into methods, data sets and scores.
- `splits` draws a replicate's objects, and holds some of them out.
- `tuning` chooses among a method's values on validation data.
- `cells` plans the fits of one method to one data set, and scores them.
- `table` holds the rows of `data, method, replicate, score, value`, and their means.
- `contests` tests the differences between methods.
"""
