format: 1
provenance: published
source: Zhou, Lee and Yuan (2019), Table S9, as the R package simFastBOIN transcribes it.
association: 0.2
scenarios:
  - {name: scenario A1, tox: [0.03, 0.17, 0.35, 0.50, 0.65], eff: [0.12, 0.39, 0.43, 0.55, 0.65]}
  - {name: scenario A2, tox: [0.01, 0.08, 0.10, 0.12, 0.35], eff: [0.05, 0.25, 0.30, 0.60, 0.60]}
  - {name: scenario A3, tox: [0.20, 0.35, 0.45, 0.55, 0.76], eff: [0.40, 0.45, 0.55, 0.55, 0.55]}
  - {name: scenario A4, tox: [0.10, 0.13, 0.34, 0.45, 0.50], eff: [0.20, 0.45, 0.45, 0.45, 0.45]}
  - {name: scenario A5, tox: [0.01, 0.08, 0.10, 0.20, 0.40], eff: [0.07, 0.10, 0.42, 0.26, 0.20]}
  - {name: scenario A6, tox: [0.05, 0.15, 0.30, 0.45, 0.60], eff: [0.08, 0.46, 0.25, 0.20, 0.10]}
  - {name: scenario A7, tox: [0.15, 0.20, 0.40, 0.50, 0.55], eff: [0.25, 0.45, 0.30, 0.25, 0.25]}
  - {name: scenario A8, tox: [0.45, 0.50, 0.55, 0.60, 0.65], eff: [0.15, 0.18, 0.25, 0.25, 0.25]}
