design:
  design: subgroup-crm
  groups: [lung, breast]
  doses: [10, 20, 40, 80]
  target: 0.25
  elicited: {levels: [1, 4], tox: [0.05, 0.4]}
scenarios:
  - {name: lung is frailer, tox: [[0.1, 0.25, 0.45, 0.6], [0.05, 0.1, 0.25, 0.45]]}
prevalences: {expected: [0.7, 0.3]}
sizes: [24, 48]
trials: 300
