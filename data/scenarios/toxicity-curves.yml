format: 1
provenance: invented
source: The course shows its three toxicity curves only as a picture. These put the 25% dose low, midway and high.
scenarios:
  - {name: low MTD, tox: [0.12, 0.25, 0.42, 0.55, 0.65]}
  - {name: middle MTD, tox: [0.04, 0.12, 0.25, 0.42, 0.55]}
  - {name: high MTD, tox: [0.01, 0.03, 0.06, 0.12, 0.25]}
