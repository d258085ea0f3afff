format: 1
provenance: published
source: Thall and Yuan (2020), lecture 2. The course states no association; the outcomes are independent here.
scenarios:
  - {name: scenario 1, tox: [0.10, 0.20, 0.35, 0.40, 0.60], eff: [0.05, 0.10, 0.30, 0.55, 0.60]}
  - {name: scenario 2, tox: [0.20, 0.25, 0.45, 0.60, 0.70], eff: [0.30, 0.60, 0.65, 0.70, 0.75]}
  - {name: scenario 3, tox: [0.05, 0.10, 0.20, 0.30, 0.35], eff: [0.05, 0.10, 0.30, 0.50, 0.70]}
  - {name: scenario 4, tox: [0.12, 0.15, 0.30, 0.50, 0.55], eff: [0.01, 0.02, 0.04, 0.06, 0.07]}
