design:
  design: ordinal-utility
  n_doses: 2
  utilities: [[40, 70, 100], [0, 30, 60]]
  tox_limit: 0.3
  elicited: {tox: [[0.9, 0.1], [0.8, 0.2]], eff: [[0.5, 0.3, 0.2], [0.3, 0.3, 0.4]]}
scenarios:
  - {name: rising, tox: [0.1, 0.2], eff_levels: [[0.6, 0.3, 0.1], [0.2, 0.3, 0.5]]}
trials: 200
