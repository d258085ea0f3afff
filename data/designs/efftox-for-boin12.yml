format: 1
design: efftox
name: EffTox
provenance: reconstructed
source: >-
  The comparator of Thall and Yuan (2020), lecture 3, whose settings are not printed. It has BOIN12's limits and
  cut-offs. Its contour is the line on which BOIN12's mean utility is 70, and its doses and prior are our choice.
doses: [1, 2, 3, 4, 5]
cohort_size: 3
max_patients: 36
tox_limit: 0.35
eff_limit: 0.25
tox_cutoff: 0.05
eff_cutoff: 0.10
contour: {no_toxicity: [0.5, 0], middle: [0.75, 0.375], full_efficacy: [1, 0.75]}
elicited: {tox: [0.05, 0.10, 0.20, 0.30, 0.40], eff: [0.20, 0.30, 0.40, 0.50, 0.60], sample_size: 0.9}
