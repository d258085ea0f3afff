utilities: {efficacy_only: 100, neither: 50, both: 40, toxicity_only: 0}
scenarios:
  - {name: plateau, tox: [0.05, 0.1, 0.2, 0.3], eff: [0.2, 0.5, 0.55, 0.55]}
