# The correlation of two objects' dissimilarities to the fitted objects.
_target_: jofc_experiments.methods.row_correlation.RowCorrelation
ranks: false

_about_: {label: row correlation, colour: "#B8A000", marker: v}
