"""The exact Cox fit: ties, strata, weights and ridge, with standard errors and a certificate."""
