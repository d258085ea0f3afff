format: 1
design: multipopulation
name: PLR HM
provenance: published
source: Cunanan and Koopmeiners (2017), section 4. The paper does not state m; run_in 3 is our choice.
model: parametric
hierarchical: true
groups: 5
skeleton: [0.05, 0.15, 0.25, 0.35, 0.45]
max_patients: 100
tox_limit: 0.3
eff_limit: 0.3
tox_cutoff: 0.25
eff_cutoff: 0.1
explore_cutoff: 0.5
run_in: 3
spread: {low: 0.39, high: 3}
