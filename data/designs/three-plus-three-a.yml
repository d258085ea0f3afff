format: 1
design: three-plus-three
name: 3+3 A
source: Thall and Yuan (2020), lecture 1, the table of two common 3+3 algorithms.
provenance: published
n_doses: 5
variant: a
