format: 1
name: BKM120
provenance: published
source: Morita, Thall and Takeda (2017), Table 2. The subgroups have had more than 3, and at most 3, prior therapies.
prevalence: [0.514, 0.486]
tox:
  - [0.05, 0.07, 0.10, 0.25, 0.35, 0.55]
  - [0.01, 0.02, 0.05, 0.10, 0.15, 0.25]
