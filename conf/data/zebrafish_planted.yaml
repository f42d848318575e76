# The real recording, with a simulated event in window 23.
defaults:
  - zebrafish
  - _self_

event_neurons: 45
