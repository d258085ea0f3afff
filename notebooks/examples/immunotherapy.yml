scenarios:
  - name: saturating
    tox: [0.03, 0.06, 0.1, 0.2, 0.35]
    eff_levels: [[0.8, 0.15, 0.05], [0.6, 0.25, 0.15], [0.4, 0.35, 0.25], [0.4, 0.35, 0.25], [0.4, 0.35, 0.25]]
    immune: [1.5, 3.5, 5.5, 5.8, 5.9]
    immune_correlation: 0.6
trials: 40
