"""Our own solver and statistics: against the reference, under changes that must not matter, and at their level."""
