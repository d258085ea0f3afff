format: 1
design: efftox
name: EffTox, prostate trial
provenance: published
source: >-
  Thall and Yuan (2020), lecture 2. The hyperparameters, and 0.65 in the contour where the course prints 0.64,
  are those of Thall et al. (2014) as the R package trialr transcribes them.
doses: [1, 2, 4, 6.6, 10]
cohort_size: 3
max_patients: 39
tox_limit: 0.30
eff_limit: 0.50
tox_cutoff: 0.10
eff_cutoff: 0.10
contour: {no_toxicity: [0.5, 0], middle: [0.7, 0.25], full_efficacy: [1, 0.65]}
prior:
  tox_intercept: {mean: -7.9593, sd: 3.5487}
  tox_slope: {mean: 1.5482, sd: 3.5018}
  eff_intercept: {mean: 0.7367, sd: 2.5423}
  eff_slope: {mean: 3.4181, sd: 2.4406}
positive_slope: false  # as published; a new trial should leave this line out
