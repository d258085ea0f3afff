format: 1
provenance: invented
source: The course shows the lenalidomide trial's three scenarios only as pictures.
scenarios:
  - {name: top dose best, tox: [0.02, 0.04, 0.07, 0.10], eff: [0.10, 0.20, 0.35, 0.50]}
  - {name: dose 2 best, tox: [0.05, 0.10, 0.30, 0.45], eff: [0.15, 0.40, 0.42, 0.45]}
  - {name: all too toxic, tox: [0.35, 0.45, 0.55, 0.60], eff: [0.15, 0.25, 0.30, 0.35]}
