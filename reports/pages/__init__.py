"""Pages are drawn from a study's JSON alone. Nothing here computes a result."""
