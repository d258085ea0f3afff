format: 1
design: subgroup-crm
name: CRM
provenance: published
source: Morita, Thall and Takeda (2017), section 3.1. It states no cohort size; patients come one at a time here.
method: crm
groups: 4
doses: [100, 200, 300, 400, 500, 600]
target: 0.33
prior: {intercept_mean: -1.23, intercept_variance: 1.25, slope_mean: 2.40, slope_variance: 1.25}
overdose_control: {limit: 0.50, cutoff: 0.25}
max_patients: 96
