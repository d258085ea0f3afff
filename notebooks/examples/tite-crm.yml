design:
  design: tite-crm
  skeleton: [0.08, 0.16, 0.25, 0.35]
  target: 0.25
  max_patients: 24
  timing: {tox_window: 12, unit: weeks, accrual: 0.5}
scenarios:
  - {name: late and steep, tox: [0.05, 0.1, 0.25, 0.5], tox_late: 0.8}
trials: 500
