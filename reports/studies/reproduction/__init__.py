"""`coxcert reproduce`: the paper's experiments, run again from its description."""
