format: 1
design: boin
name: BOIN
n_doses: 5
target: 0.30
cohort_size: 3
max_patients: 30
