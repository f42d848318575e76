# The left and right halves of scikit-learn's digits, in four views. Needs no download.
module: digit_halves
n: 1797
neighbours: 10
