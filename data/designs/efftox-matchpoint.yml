format: 1
design: efftox
name: EffTox, Matchpoint trial
provenance: published
source: Brock et al. (2017), as the tutorials of the Python package clintrials give it.
doses: [7.5, 15, 30, 45]
start: 3
cohort_size: 3
max_patients: 30
tox_limit: 0.40
eff_limit: 0.45
tox_cutoff: 0.05
eff_cutoff: 0.03
contour: {no_toxicity: [0.4, 0], middle: [0.5, 0.4], full_efficacy: [1, 0.7]}
prior:
  tox_intercept: {mean: -5.4317, sd: 2.7643}
  tox_slope: {mean: 3.1761, sd: 2.7703}
  eff_intercept: {mean: -0.8442, sd: 1.9786}
  eff_slope: {mean: 1.9857, sd: 1.9820}
positive_slope: false  # as published; a new trial should leave this line out
