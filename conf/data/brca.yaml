# Gene expression, methylation and miRNA in 348 breast tumours. Downloaded.
module: brca
