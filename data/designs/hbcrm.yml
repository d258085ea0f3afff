format: 1
design: subgroup-crm
name: HB-CRM
provenance: published
source: Morita, Thall and Takeda (2017), section 3.1. It states no cohort size; patients come one at a time here.
method: hb-crm
groups: 4
doses: [100, 200, 300, 400, 500, 600]
target: 0.33
prior: {intercept_mean: -1.23, intercept_variance: 4.85, slope_mean: 2.40, slope_variance: 5.92}
spread: {low: 0.01, high: 2}
overdose_control: {limit: 0.50, cutoff: 0.25}
max_patients: 96
