design: {design: crm, skeleton: [0.08, 0.16, 0.25, 0.35], target: 0.25, max_patients: 24}
scenarios:
  - {name: steep, tox: [0.05, 0.25, 0.50, 0.70]}
trials: 5000
