format: 1
design: tite-crm
name: TITE-CRM, Agent X
provenance: reconstructed
source: >-
  Thall and Yuan (2020), lecture 1, give six doses, a 30-day window and 68 patients. The skeleton, the target, the cohorts
  and the accrual are our choice.
skeleton: [0.03, 0.06, 0.10, 0.16, 0.23, 0.30]
target: 0.30
cohort_size: 3
max_patients: 68
timing: {tox_window: 30, unit: days, accrual: 0.1}
