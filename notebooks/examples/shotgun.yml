design:
  design: shotgun
  groups: [lung, colon, thyroid]
  n_doses: 2
  null_rate: 0.1
  alternative_rate: 0.35
  stage_one_size: 12
  timing: {tox_window: 1, eff_window: 2, unit: months, accrual: [2, 2, 1]}
scenarios:
  - name: colon does not respond
    tox: [[0.1, 0.25], [0.1, 0.25], [0.1, 0.25]]
    eff: [[0.3, 0.4], [0.1, 0.1], [0.3, 0.4]]
trials: 100
