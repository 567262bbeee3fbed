"""Proofs of scalar relations, with SymPy and Arb."""
