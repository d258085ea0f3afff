design: {design: three-plus-three, n_doses: 4}
scenarios:
  - {name: steep, tox: [0.05, 0.10, 0.45, 0.70]}
