"""The claims in expectation: rates and statistics, judged on simulations."""
