format: 1
provenance: invented
source: Made up for this book. The course shows the radiation trial's scenarios only as pictures.
correlation: 0.1
scenarios:
  - name: lowest best
    tox_levels: [[0.65, 0.20, 0.12, 0.03], [0.35, 0.30, 0.28, 0.07], [0.20, 0.30, 0.41, 0.09]]
    eff_levels: [[0.10, 0.30, 0.45, 0.15], [0.10, 0.30, 0.45, 0.15], [0.10, 0.25, 0.45, 0.20]]
  - name: middle best
    tox_levels: [[0.70, 0.20, 0.08, 0.02], [0.68, 0.20, 0.09, 0.03], [0.35, 0.30, 0.27, 0.08]]
    eff_levels: [[0.60, 0.25, 0.10, 0.05], [0.10, 0.25, 0.45, 0.20], [0.10, 0.20, 0.45, 0.25]]
  - name: highest best
    tox_levels: [[0.70, 0.20, 0.08, 0.02], [0.68, 0.20, 0.09, 0.03], [0.66, 0.21, 0.09, 0.04]]
    eff_levels: [[0.60, 0.25, 0.10, 0.05], [0.45, 0.30, 0.15, 0.10], [0.05, 0.15, 0.40, 0.40]]
  - name: all too toxic
    tox_levels: [[0.35, 0.20, 0.20, 0.25], [0.30, 0.20, 0.20, 0.30], [0.25, 0.20, 0.20, 0.35]]
    eff_levels: [[0.20, 0.40, 0.35, 0.05], [0.10, 0.30, 0.45, 0.15], [0.10, 0.20, 0.50, 0.20]]
