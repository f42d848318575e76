# Simulated: the paper's anomaly setting.
defaults:
  - gaussian
  - _self_

anomalies: 10
