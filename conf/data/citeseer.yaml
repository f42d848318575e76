# CiteSeer's papers, by their citations and by their words. Downloaded.
module: citeseer
# The dimensions of latent semantic indexing (LSI), in which the words are compared.
lsi_components: 100
