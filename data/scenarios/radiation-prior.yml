format: 1
name: as elicited
provenance: published
source: Thall and Yuan (2020), lecture 2, the elicited probabilities of the radiation trial. The correlation is our choice.
correlation: 0.1
tox_levels:  # low, moderate, high, severe
  - [0.65, 0.20, 0.12, 0.03]
  - [0.55, 0.25, 0.15, 0.05]
  - [0.40, 0.30, 0.23, 0.07]
eff_levels:  # 0 to 3 improvements
  - [0.20, 0.40, 0.35, 0.05]
  - [0.10, 0.30, 0.45, 0.15]
  - [0.10, 0.20, 0.50, 0.20]
