"""Value, gradient and Hessian of the partial likelihood: a pass for each kind of risk set, behind one protocol."""
