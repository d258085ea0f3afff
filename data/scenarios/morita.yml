format: 1
provenance: reconstructed
source: >-
  Stand-ins for Supplementary Table 1 of Morita, Thall and Takeda (2017), drawn to meet what section 3.1 says of
  each scenario. Only the optimal doses of scenarios 1 and 2 are stated there.
scenarios:
  - name: scenario 1  # dose 4 in every subgroup
    tox:
      - [0.05, 0.10, 0.20, 0.33, 0.48, 0.60]
      - [0.05, 0.10, 0.20, 0.33, 0.48, 0.60]
      - [0.05, 0.10, 0.20, 0.33, 0.48, 0.60]
      - [0.05, 0.10, 0.20, 0.33, 0.48, 0.60]
  - name: scenario 2  # doses 4, 6, 1 and 4
    tox:
      - [0.05, 0.10, 0.20, 0.33, 0.48, 0.60]
      - [0.01, 0.03, 0.06, 0.11, 0.20, 0.33]
      - [0.33, 0.48, 0.60, 0.70, 0.77, 0.82]
      - [0.02, 0.06, 0.16, 0.33, 0.52, 0.68]
  - name: scenario 3  # different but closer: doses 4, 5, 3 and 4
    tox:
      - [0.05, 0.10, 0.20, 0.33, 0.48, 0.60]
      - [0.03, 0.06, 0.11, 0.20, 0.33, 0.48]
      - [0.10, 0.20, 0.33, 0.48, 0.60, 0.70]
      - [0.02, 0.06, 0.16, 0.33, 0.52, 0.68]
  - name: scenario 4  # two doses near the target in each subgroup, and other ones in each
    tox:
      - [0.15, 0.30, 0.33, 0.50, 0.62, 0.72]
      - [0.06, 0.15, 0.30, 0.33, 0.50, 0.62]
      - [0.03, 0.08, 0.16, 0.33, 0.36, 0.55]
      - [0.01, 0.04, 0.08, 0.16, 0.33, 0.36]
