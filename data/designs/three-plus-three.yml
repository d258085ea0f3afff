format: 1
design: three-plus-three
name: 3+3 protocol
source: >-
  Thall and Yuan (2020), lecture 1, the common protocol description. Where it is silent, a toxic lowest dose
  ends the trial with no dose, and the top dose is selected once it has at most 1 toxicity in 6.
n_doses: 5
variant: protocol
