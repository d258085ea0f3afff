"""Priors from what clinicians can state: skeletons, elicited means and effective sample sizes."""
