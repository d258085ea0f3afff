design: boin12
scenarios:
  - {name: plateau, tox: [0.05, 0.1, 0.2, 0.3, 0.45], eff: [0.2, 0.5, 0.5, 0.5, 0.5]}
rivals: [uboin]
correct: 50
files: [boin12-report.html, boin12-report.docx]
