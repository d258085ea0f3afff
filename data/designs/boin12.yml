format: 1
design: boin12
name: BOIN12
provenance: published
source: Lin et al. (2020), as the R package simFastBOIN transcribes it. Ties go upward, as in the authors' app.
n_doses: 5
utilities: {efficacy_only: 100, neither: 40, both: 60, toxicity_only: 0}
tox_limit: 0.35
eff_limit: 0.25
cohort_size: 3
max_patients: 36
ties: higher
