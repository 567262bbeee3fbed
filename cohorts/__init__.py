"""The paper's five data sets."""
