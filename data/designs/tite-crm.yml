format: 1
design: tite-crm
name: TITE-CRM
source: The bundled CRM, with the window of Cheung's (2011) example as the R package trialr gives it. The accrual is our choice.
skeleton: [0.05, 0.12, 0.25, 0.40, 0.55]
target: 0.25
prior_variance: 1.34
max_patients: 30
timing: {tox_window: 126, unit: days, accrual: 0.07}
