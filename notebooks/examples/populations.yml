design: {design: multipopulation, groups: [lung, colon], n_doses: 3, max_patients: 40}
scenarios:
  - name: colon responds less
    tox: [[0.05, 0.15, 0.4], [0.05, 0.15, 0.4]]
    eff: [[0.2, 0.55, 0.6], [0.1, 0.35, 0.4]]
trials: 100
