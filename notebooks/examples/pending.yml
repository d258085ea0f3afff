scenarios:
  - name: early plateau
    tox: [0.02, 0.05, 0.1, 0.2, 0.4]
    eff: [0.2, 0.5, 0.5, 0.5, 0.5]
    immune: [1, 3, 3, 3, 3]
    immune_correlation: 0.5
trials: 200
