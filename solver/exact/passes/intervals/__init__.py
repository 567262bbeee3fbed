"""The partial likelihood of (start, stop] rows, whose risk sets are not nested.

No risk sum is ever a difference of two larger ones, so a subject who has left takes none of the others' digits.
"""
