# scikit-learn's digits in four views. Needs no download.
module: digits
n: 1797
neighbours: 10
