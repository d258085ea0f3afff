design:
  design: two-agent
  doses: [1, 2]
  doses_b: [10, 20]
  utilities: [[40, 100], [0, 60]]
  tox_limit: 0.35
  eff_limit: 0.2
  max_patients: 30
  elicited:
    tox: [[0.9, 0.1], [0.8, 0.2], [0.8, 0.2], [0.7, 0.3]]
    eff: [[0.8, 0.2], [0.6, 0.4], [0.6, 0.4], [0.5, 0.5]]
scenarios:
  - name: first agent works
    tox: [[0.05, 0.2], [0.1, 0.4]]
    eff: [[0.1, 0.15], [0.5, 0.55]]
trials: 200
