format: 1
provenance: reconstructed
source: Stand-ins for the four scenarios of Thall and Yuan (2020), lecture 4, which are shown only as pictures.
tox_late: 0.7
eff_late: 0.7
time_correlation: 0.3
scenarios:
  - {name: middle best, tox: [0.03, 0.07, 0.12, 0.40, 0.55], eff: [0.10, 0.25, 0.55, 0.58, 0.60]}
  - {name: highest best, tox: [0.02, 0.04, 0.07, 0.10, 0.15], eff: [0.05, 0.15, 0.30, 0.45, 0.65]}
  - {name: plateau, tox: [0.05, 0.10, 0.25, 0.40, 0.55], eff: [0.25, 0.50, 0.52, 0.53, 0.54]}
  - {name: lowest best, tox: [0.10, 0.30, 0.45, 0.55, 0.65], eff: [0.45, 0.48, 0.50, 0.52, 0.54]}
