"""Solvers against the reference, and the quantities of the claims as the solver computes them."""
