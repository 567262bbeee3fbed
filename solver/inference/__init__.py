"""What follows a fit: residuals, robust errors, the test of proportional hazards, and the errors of survival curves.

The definitions are those of R's `survival`, except where docs/fitting.md says otherwise.
Rows are in the order of the cohort's layout.
"""
