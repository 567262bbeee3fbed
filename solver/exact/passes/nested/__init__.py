"""The pass for rows in memory that are all at risk from the start, so that each risk set holds the next."""
