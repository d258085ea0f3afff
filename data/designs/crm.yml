format: 1
design: crm
name: CRM
source: The skeleton and prior of a worked example in Cheung (2011), as the R package escalation gives them.
skeleton: [0.05, 0.12, 0.25, 0.40, 0.55]
target: 0.25
model: power
prior_variance: 1.34
estimate: plug-in
escalation: no-skipping
cohort_size: 3
max_patients: 30
