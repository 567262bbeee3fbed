"""Input and output at the bottom of the stack: the paper's data sets, users' files, and stored results."""
