format: 1
design: three-plus-three-expansion
name: 3+3+CE
provenance: reconstructed
source: >-
  Thall and Yuan (2020), lecture 3, which does not print Simon's rates. The null rate is BOIN12's efficacy limit,
  and the rest is our choice.
n_doses: 5
null_rate: 0.25
alternative_rate: 0.45
alpha: 0.10
power: 0.80
criterion: optimal
