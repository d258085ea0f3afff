format: 1
design: uboin
name: U-BOIN
provenance: published
source: >-
  Zhou, Lee and Yuan (2019), as the R package simFastBOIN transcribes it. The paper gives no priors for its two
  tests; that package infers uniform ones.
n_doses: 5
utilities: {efficacy_only: 100, neither: 30, both: 50, toxicity_only: 0}
tox_limit: 0.30
eff_limit: 0.20
stage_one_size: 12
cohort_size: 3
max_patients: 54
