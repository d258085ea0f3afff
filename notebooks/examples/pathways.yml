design: boin12
patients: 1NNN 2ENT
cohorts: 1
scenario: {tox: [0.05, 0.1, 0.2, 0.3, 0.45], eff: [0.2, 0.5, 0.5, 0.5, 0.5]}
