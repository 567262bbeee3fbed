"""What attacks the claims: strategies, the prover, the search for tight instances, and mutants."""
