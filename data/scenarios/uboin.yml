format: 1
provenance: published
source: Zhou, Lee and Yuan (2019), Table 3, as the R package simFastBOIN transcribes it.
association: 0.2
scenarios:
  - {name: scenario 1, tox: [0.02, 0.15, 0.30, 0.45, 0.60], eff: [0.20, 0.65, 0.65, 0.65, 0.65]}
  - {name: scenario 2, tox: [0.03, 0.08, 0.15, 0.28, 0.40], eff: [0.10, 0.22, 0.60, 0.60, 0.60]}
  - {name: scenario 3, tox: [0.05, 0.15, 0.30, 0.45, 0.60], eff: [0.08, 0.46, 0.25, 0.20, 0.10]}
  - {name: scenario 4, tox: [0.15, 0.25, 0.40, 0.45, 0.50], eff: [0.15, 0.45, 0.30, 0.25, 0.20]}
  - {name: scenario 5, tox: [0.10, 0.30, 0.50, 0.55, 0.65], eff: [0.45, 0.45, 0.45, 0.45, 0.45]}
  - {name: scenario 6, tox: [0.05, 0.07, 0.10, 0.12, 0.16], eff: [0.35, 0.45, 0.50, 0.55, 0.75]}
  - {name: scenario 7, tox: [0.03, 0.16, 0.27, 0.45, 0.55], eff: [0.15, 0.38, 0.45, 0.60, 0.70]}
  - {name: scenario 8, tox: [0.22, 0.45, 0.55, 0.65, 0.70], eff: [0.03, 0.10, 0.20, 0.35, 0.40]}
