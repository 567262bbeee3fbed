"""A cohort's fitted model, its diagnosis, and what the user should be warned of."""
