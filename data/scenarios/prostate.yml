format: 1
name: prostate scenario 1
provenance: published
source: Thall et al. (2014), Table 1, as the EffTox vignette of the R package trialr transcribes it.
tox: [0.05, 0.10, 0.15, 0.20, 0.40]
eff: [0.20, 0.40, 0.60, 0.80, 0.90]
