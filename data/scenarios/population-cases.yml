format: 1
provenance: reconstructed
source: >-
  Stand-ins for the 13 cases of Figure 1 of Cunanan and Koopmeiners (2017), drawn to have the best doses of its Table 1
  and the shapes that its text gives cases 3 and 7. It says nothing of cases 2, 4 and 5. The outcomes are independent.
scenarios:
  - {name: case 1, tox: [0.10, 0.25, 0.40, 0.50, 0.60], eff: [0.50, 0.52, 0.54, 0.56, 0.58]}
  - {name: case 2, tox: [0.02, 0.04, 0.06, 0.08, 0.10], eff: [0.10, 0.30, 0.55, 0.40, 0.25]}
  - {name: case 3, tox: [0.05, 0.35, 0.50, 0.60, 0.70], eff: [0.05, 0.35, 0.50, 0.60, 0.70]}
  - {name: case 4, tox: [0.05, 0.10, 0.15, 0.20, 0.25], eff: [0.60, 0.50, 0.40, 0.30, 0.20]}
  - {name: case 5, tox: [0.40, 0.50, 0.60, 0.70, 0.80], eff: [0.40, 0.50, 0.60, 0.65, 0.70]}
  - {name: case 6, tox: [0.02, 0.05, 0.10, 0.15, 0.45], eff: [0.10, 0.20, 0.35, 0.55, 0.60]}
  - {name: case 7, tox: [0.05, 0.10, 0.15, 0.45, 0.60], eff: [0.35, 0.50, 0.60, 0.62, 0.64]}
  - {name: case 8, tox: [0.03, 0.06, 0.12, 0.35, 0.50], eff: [0.10, 0.25, 0.55, 0.60, 0.65]}
  - {name: case 9, tox: [0.02, 0.05, 0.10, 0.20, 0.35], eff: [0.02, 0.03, 0.04, 0.06, 0.08]}
  - {name: case 10, tox: [0.05, 0.12, 0.35, 0.50, 0.60], eff: [0.20, 0.55, 0.58, 0.60, 0.62]}
  - {name: case 11, tox: [0.02, 0.05, 0.10, 0.20, 0.28], eff: [0.20, 0.40, 0.60, 0.50, 0.35]}
  - {name: case 12, tox: [0.01, 0.02, 0.04, 0.07, 0.10], eff: [0.05, 0.15, 0.30, 0.45, 0.65]}
  - {name: case 13, tox: [0.02, 0.04, 0.08, 0.15, 0.28], eff: [0.05, 0.15, 0.35, 0.60, 0.50]}
