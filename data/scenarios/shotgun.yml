format: 1
provenance: reconstructed
source: >-
  Thall and Yuan (2020), lecture 4, give the response rates 0.05 and 0.30. The toxicity curve is our choice, and so is a response
  rate that is the same at every dose.
tox: [&curve [0.05, 0.15, 0.30, 0.45], *curve, *curve, *curve, *curve]
scenarios:
  - {name: 0 responsive, eff: [&low [0.05, 0.05, 0.05, 0.05], *low, *low, *low, *low]}
  - {name: 1 responsive, eff: [&high [0.30, 0.30, 0.30, 0.30], *low, *low, *low, *low]}
  - {name: 2 responsive, eff: [*high, *high, *low, *low, *low]}
  - {name: 3 responsive, eff: [*high, *high, *high, *low, *low]}
  - {name: 4 responsive, eff: [*high, *high, *high, *high, *low]}
  - {name: 5 responsive, eff: [*high, *high, *high, *high, *high]}
