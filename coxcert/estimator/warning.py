"""The warning of the Python interface."""

import warnings
from collections.abc import Iterable


class FitWarning(UserWarning):
    """The input looks like a mistake, an estimate is missing or uncertified, or an interval or test may not hold."""


def warn(messages: Iterable[str]) -> None:
    """From a public function, at the place where the user called it."""
    for message in messages:
        warnings.warn(message, FitWarning, stacklevel=3)
