design:
  design: uboin
  n_doses: 3
  utilities: {efficacy_only: 100, neither: 30, both: 50, toxicity_only: 0}
  tox_limit: 0.3
  eff_limit: 0.2
  max_patients: 36
scenarios:
  - {name: plateau, tox: [0.05, 0.15, 0.3], eff: [0.2, 0.55, 0.55]}
