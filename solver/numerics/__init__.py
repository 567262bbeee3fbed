"""Numerical tools that know nothing of the Cox fit: sums that keep their digits, linear algebra, threads."""
