format: 1
name: sonidegib
provenance: published
source: Morita, Thall and Takeda (2017), Table 2. The subgroups are Japanese, and Hong Kong or Taiwanese patients.
prevalence: [0.467, 0.533]
tox:
  - [0.15, 0.55, 0.65]
  - [0.15, 0.20, 0.50]
