# jofc.match. It pairs objects, and draws no map.
_target_: jofc_experiments.methods.library_match.Match

_about_: {label: jofc.match, colour: "#000000", marker: o}
