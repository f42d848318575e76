# Liver genes and fatty acids of 40 mice. Downloaded.
module: nutrimouse
