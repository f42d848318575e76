# Seeded graph matching. It pairs objects, and draws no map.
_target_: jofc_experiments.methods.seeded_faq.SeededFAQ

_about_: {label: seeded FAQ, colour: "#994F00", marker: D}
