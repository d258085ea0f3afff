format: 1
name: three bears
provenance: reconstructed
source: >-
  The course prints only the five desirabilities. The efficacy curve is invented, and each toxicity is the
  one that then gives the printed desirability under the prostate trial's contour.
tox: [0.054, 0.098, 0.148, 0.344, 0.516]
eff: [0.10, 0.30, 0.60, 0.65, 0.70]
