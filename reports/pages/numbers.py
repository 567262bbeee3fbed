"""Numbers and names as people read them."""

import re
from collections.abc import Sequence

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(SUPERSCRIPTS)


def number(value: float | None, digits: int = 3) -> str:
    """0.0123, 4,028 or 1.2×10⁻⁵."""
    if value is None:
        return "–"
    if isinstance(value, int) and abs(value) < 10**9:
        return f"{value:,}"
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        rounded = float(f"{value:.{digits}g}")
        return (f"{rounded:,.0f}" if abs(rounded) >= 10**digits else f"{rounded:.{digits}g}").replace("-", "−")
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{float(mantissa):g}×".replace("-", "−").removeprefix("1×") + power_of_ten(int(exponent))


def ratio(value: float | None, refuted: bool = False, digits: int = 5) -> str:
    """A violation, however slight, never prints as 1."""
    if value is not None and 1 < value < 1 + 10 ** (1 - digits):
        return f"1 + {number(value - 1, 2)}"
    return "just over 1" if refuted and value == 1 else number(value, digits)


def span(values: Sequence[float], digits: int = 2) -> str:
    """From the least to the largest."""
    return " to ".join(dict.fromkeys(number(end, digits) for end in (min(values), max(values))))


def listed(words: Sequence[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def anchor(name: str, kind: str = "claim") -> str:
    return f"{kind}-" + re.sub(r"[^\w.+-]", "-", name)
