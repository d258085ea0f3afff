format: 1
design: subgroup-crm
name: 1-CRM-K-trials
provenance: published
source: Morita, Thall and Takeda (2017), section 3.1. It states no cohort size; patients come one at a time here.
method: 1-crm-k-trials
groups: 4
doses: [100, 200, 300, 400, 500, 600]
target: 0.33
prior: {intercept_mean: -1.23, intercept_variance: 5.92, slope_mean: 2.40, slope_variance: 5.92}
overdose_control: {limit: 0.50, cutoff: 0.25}
max_patients: 96
