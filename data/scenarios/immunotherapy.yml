format: 1
provenance: reconstructed
source: Stand-ins of our own. The course shows no scenario, and the authors' program holds only the first.
scenarios:
  - name: recovered
    provenance: published
    source: The program of Liu, Guo and Yuan (2018), in the GitHub repository jasa-acs/bayesian-phase-i-ii-immunotherapy.
    mechanism: {doses: [0.1, 0.3, 0.5, 0.7, 0.9], emax: [2, 5, 0.5, 3], sd: 1, tox: [-2, 1.5, 0.1, 4], eff: [-0.9, 0.5, -0.065], response_cut: 0.9, correlation: 0.5}
  - name: plateau
    mechanism: {doses: [0.1, 0.3, 0.5, 0.7, 0.9], emax: [1, 5, 0.2, 4], sd: 1, tox: [-2, 1.6, 0.02, 6], eff: [-1.5, 0.4, -0.01], response_cut: 0.9, correlation: 0.5}
  - name: peak
    mechanism: {doses: [0.1, 0.3, 0.5, 0.7, 0.9], emax: [1, 6, 0.55, 3], sd: 1, tox: [-2.2, 0.8, 0.03, 5], eff: [-2.8, 1.6, -0.19], response_cut: 0.9, correlation: 0.5}
  - name: no good dose
    mechanism: {doses: [0.1, 0.3, 0.5, 0.7, 0.9], emax: [1, 4, 0.5, 2], sd: 1, tox: [-1.5, 1.2, 0.05, 4], eff: [-1.6, 0.1, 0], response_cut: 0.9, correlation: 0.5}
