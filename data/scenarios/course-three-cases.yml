format: 1
provenance: published
source: Thall and Yuan (2020), lecture 1.
tox: [0.05, 0.10, 0.25, 0.35, 0.50]
scenarios:
  - {name: "case 1: plateau", eff: [0.20, 0.50, 0.50, 0.50, 0.50]}
  - {name: "case 2: late rise", eff: [0.20, 0.25, 0.30, 0.60, 0.65]}
  - {name: "case 3: no efficacy", eff: [0.00, 0.01, 0.01, 0.02, 0.02]}
