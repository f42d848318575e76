# The paper's two hyperlink graphs, with links as a stand-in for text. Downloaded.
module: wikipedia_graphs
# A path that is missing or longer than cutoff gets the length fill.
cutoff: 4
fill: 6
lsi_components: 100
