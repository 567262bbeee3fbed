"""How the rows of a cohort are tied, ordered, held and sampled."""
