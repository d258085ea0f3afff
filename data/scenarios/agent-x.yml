format: 1
name: Agent X
provenance: invented
source: Thall and Yuan (2020), lecture 1, say only that very few of the events that counted as toxicity were seen.
tox: [0.02, 0.02, 0.03, 0.04, 0.05, 0.06]
