"""The range that each quantity covered, so that "survived" says where."""

import math
from typing import Any

from ...theory import quantities as Q
from ...theory.claim import Claim
from ...theory.expressions import evaluate, measured_symbols

# Sizes that a bound can depend on without naming them.
_SIZES = {"mixture": (Q.K,), **dict.fromkeys(("cox", "cox-box"), (Q.K, Q.failure_times, Q.N)), "cox-fit": (Q.N,)}
_EMPTY = (math.inf, -math.inf)


class Coverage:
    """`ranges` has the least and the largest value, by name, over the admissible instances that were added."""

    def __init__(self, claim: Claim) -> None:
        named = (measured_symbols(formula) for formula in (claim.statement, *claim.hypotheses.values()))
        symbols = {symbol.name: symbol for symbol in _SIZES.get(claim.setting, ())}
        self._symbols = symbols | {name: symbol for found in named for name, symbol in found.items()}
        self.ranges: dict[str, tuple[float, float]] = {}

    def add(self, known: Any) -> dict[str, float]:
        """Returns the instance's values."""
        values = {}
        for name, symbol in self._symbols.items():
            try:
                value = float(evaluate(symbol, known))
            except ArithmeticError:
                continue
            low, high = self.ranges.get(name, _EMPTY)
            # Most values lie within the range so far, and the search comes here for every instance.
            if not low <= value <= high:
                value = min(max(value, -1e300), 1e300)
                self.ranges[name] = min(low, value), max(high, value)
            values[name] = value
        return values

    def to_json(self) -> dict[str, list[float]]:
        ordered = sorted(self.ranges, key=str.lower)
        return {name: [float(f"{end:.4g}") for end in self.ranges[name]] for name in ordered}
