format: 1
design: efftox
name: EffTox
provenance: reconstructed
source: >-
  The course prints the two limits, and trade-off values that this contour gives. It prints no doses and no
  prior: we borrow the doses, elicited means and sample size of its prostate trial.
doses: [1, 2, 4, 6.6, 10]
cohort_size: 3
max_patients: 60
tox_limit: 0.40
eff_limit: 0.20
contour: {no_toxicity: [0.5, 0], middle: [0.7, 0.25], full_efficacy: [1, 0.7]}
elicited:
  tox: [0.02, 0.04, 0.06, 0.08, 0.10]
  eff: [0.20, 0.40, 0.60, 0.80, 0.90]
  sample_size: 0.9
