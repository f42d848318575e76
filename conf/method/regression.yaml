# JOFC that places a new object by a regression. It is not in the paper.
defaults:
  - jofc
  - _self_

placing: regression

_about_: {colour: "#44AA99", marker: "h"}
