"""Other people's losses and solvers, against the 50-digit reference."""
