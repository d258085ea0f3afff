format: 1
design: multipopulation
name: Tri HM
provenance: published
source: Cunanan and Koopmeiners (2017), section 4. The paper does not state m; run_in 3 is our choice.
model: trinomial
hierarchical: true
groups: 5
n_doses: 5
max_patients: 100
tox_limit: 0.3
eff_limit: 0.3
conditional_eff_limit: 0.1
explore_cutoff: 0.5
run_in: 3
spread: {low: 0.39, high: 3}
