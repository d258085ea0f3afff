morita-sonidegib:
  title: "Table 2, sonidegib: selection (%) by dose in mg"
  source: Morita, Thall and Takeda (2017).
  keys: 3
  trials: 1000
  findings:
    - verdict: differs
      cells: .*HB-CRM.*
      note: >-
        K-CRM-1 matches under the same rules, and our posterior agrees with PyMC and JAGS, so the cause probably lies in the
        hierarchical prior. No reading of the cohort size, the safety rules or the prior on sigma closes the gap: the
        chapter on subgroups shows each, and a conjecture that does.
morita-bkm120:
  title: "Table 2, BKM120: selection (%) by dose in mg"
  source: Morita, Thall and Takeda (2017).
  keys: 3
  trials: 1000
  findings:
    - verdict: differs
      cells: .*HB-CRM.*
      note: >-
        K-CRM-1 matches under the same rules, and our posterior agrees with PyMC and JAGS, so the cause probably lies in the
        hierarchical prior. No reading of the cohort size, the safety rules or the prior on sigma closes the gap: the
        chapter on subgroups shows each, and a conjecture that does.
    - verdict: differs
      cells: 35 / K-CRM-1 / 2 / 80
      note: >-
        Just beyond the limit. The text does not say whether overdose control also bars staying at a dose; if it does, this
        value matches too.
morita-prior-means:
  title: Prior means from the elicited rates, 0.10 at dose 2 and 0.50 at dose 5
  source: Morita, Thall and Takeda (2017), section 2.4.
morita-prior-variances:
  title: Prior variances at an effective sample size of 1 a subgroup
  source: Morita, Thall and Takeda (2017), section 2.4.
  findings:
    - verdict: differs
      note: >-
        By about 2%. Ours solve for the sample size exactly, by quadrature; the paper searched a grid of approximate
        values. The printed variances give sample sizes within 3% of their targets, and the bundled designs use them.
