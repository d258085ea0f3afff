format: 1
design: delayed-uboin
name: U-BOIN, imputing
source: The bundled U-BOIN, with windows and an accrual rate of our choice.
n_doses: 5
utilities: {efficacy_only: 100, neither: 30, both: 50, toxicity_only: 0}
tox_limit: 0.30
eff_limit: 0.20
max_patients: 54
timing: {tox_window: 1, eff_window: 3, unit: months, accrual: 3, efficacy_seen: at-end}
