verdicts: [misprint]
