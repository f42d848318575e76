# News sentences and their translations (NTREX-128). Downloaded.
module: ntrex
# Any of English, French, German and Russian.
languages: [English, French]
lsi_components: 100
