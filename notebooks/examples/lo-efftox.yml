scenarios:
  - name: late toxicity, early response
    tox: [0.05, 0.1, 0.3, 0.45, 0.6]
    eff: [0.2, 0.45, 0.5, 0.55, 0.55]
    tox_late: 0.9
    eff_late: 0.2
trials: 50
