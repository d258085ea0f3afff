format: 1
design: crm
name: CRM
provenance: reconstructed
source: >-
  The course prints the target and uses the posterior mean. The rest is our choice: the skeleton of an
  indifference interval of 0.05 around level 3, the usual prior, and a safety stop at the course's usual 0.90.
skeleton: [0.1225, 0.2040, 0.3000, 0.4018, 0.5013]
target: 0.30
estimate: mean
safety_stop: {limit: 0.30, cutoff: 0.90}
cohort_size: 3
max_patients: 60
