format: 1
name: the expansion-cohort example
provenance: published
source: Thall and Yuan (2020), lecture 1.
tox: [0.05, 0.10, 0.20, 0.30, 0.40]
eff: [0.05, 0.10, 0.25, 0.35, 0.70]
