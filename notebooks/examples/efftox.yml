design: efftox-lenalidomide
scenarios:
  - {name: plateau, tox: [0.05, 0.10, 0.20, 0.35], eff: [0.2, 0.4, 0.4, 0.4], correlation: 0.3}
trials: 2000
