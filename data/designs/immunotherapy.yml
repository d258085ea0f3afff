format: 1
design: immunotherapy
name: Immunotherapy design
provenance: published
source: >-
  The utilities and rules of Thall and Yuan (2020), lecture 3. The other settings are those of the program of Liu, Guo and Yuan
  (2018), in the GitHub repository jasa-acs/bayesian-phase-i-ii-immunotherapy.
doses: [0.1, 0.3, 0.5, 0.7, 0.9]
cohort_size: 3
max_patients: 60
utilities: [[0, 50, 80], [0, 10, 35]]
desirable_utilities: [[5, 70, 100], [0, 20, 45]]
desirable: 4
immune_baseline: 1
immune_gain: 5
tox_limit: 0.3
eff_limit: 0.3
