# Classical scaling of a weighted mean view, with each view projected onto it.
_target_: jofc_experiments.methods.distatis.Distatis
n_components: 2

_about_: {label: DISTATIS, colour: "#882255", marker: ">"}
