design: {design: boin, n_doses: 4, target: 0.2, max_patients: 24}
scenarios:
  - {name: steep, tox: [0.05, 0.2, 0.45, 0.6]}
