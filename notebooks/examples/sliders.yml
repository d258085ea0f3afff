scenario: {tox: [0.1, 0.2, 0.3, 0.4], eff: [0.3, 0.6, 0.5, 0.4]}
outcomes: 1NNN 2NNN 3NTT
