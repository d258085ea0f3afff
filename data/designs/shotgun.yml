format: 1
design: shotgun
name: Shotgun
provenance: reconstructed
source: >-
  Thall and Yuan (2020), lecture 4. The toxicity target, the windows and the looks are not printed, and are our choice. The
  cut-off is calibrated to a type I error of 10% an indication.
groups: 5
n_doses: 4
null_rate: 0.05
alternative_rate: 0.30
target: 0.30
timing: {tox_window: 1, eff_window: 2, unit: months, accrual: [3, 2.5, 2, 1.5, 2]}
stage_one_size: 24
indication_size: 21
looks: [10, 15]
cutoff: 0.7503
