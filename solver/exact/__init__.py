"""The exact Cox fit, with its certificate. Start at `fit.py`: it optimises over `passes/`, which read `rows/`."""
