"""Our solver, with its values of the claims' quantities, and anyone's loss or fitter, against the reference."""
