"""Statements that are false by construction: each bound is set above the value at a known point of the domain."""

import random
from functools import cache
from itertools import product

import mpmath
import pytest
import sympy as sp
from sympy import Rational, exp, log, oo, sqrt, tanh

from coxcert.checks.proving import enclosure, polynomials, positivity, prover
from coxcert.checks.proving.prover import Outcome
from coxcert.theory.claim import ranges, relation
from coxcert.theory.quantities import variables

x, y = variables("x y")
COUNT = 140
RANGES = [(0, 1), (0, 1), (-1, 2), (1, 2), (0, oo), (1, oo), (-oo, 0), (-oo, oo)]
NEAR = Rational(1, 10**60)
ARGUMENTS = [x, 1 + x, 2 - x, x * y, x + y, x - y, x**2 + y**2, 1 + x**2, x + abs(y)]
FUNCTIONS = [log, log, exp, sqrt, abs, lambda a: a, lambda a: a**2, lambda a: 1 / a, lambda a: a**y]


def _any_sum(rng):
    terms = [rng.choice(FUNCTIONS)(rng.choice(ARGUMENTS)) for _ in range(rng.choice((1, 1, 2)))]
    expression = sum(rng.choice((1, 1, -1, 3, Rational(-1, 2))) * term for term in terms)
    return expression + rng.choice((0, 0, 0, 0, tanh(x))), {"y": rng.choice(RANGES), "x": rng.choice(RANGES)}


def _singular_end(rng):
    """Monotone in x, and singular at one end of x for a single y."""
    vanishing = rng.choice((x, x**2, x**2, 1 - x)) + (y - rng.choice((0, 0, 0, 1))) ** 2
    expression = rng.choice((log(vanishing), log(vanishing), log(2 + y) - 1 / vanishing))
    return expression, {"y": rng.choice(((-1, 2), (-2, 3))), "x": (0, 1)}


def _parametric_limit(rng):
    """Which term wins as x grows depends on y."""
    steady = rng.choice((log(1 + x), log(x), 1 - exp(-x))) + rng.choice((10, 10**30)) * x
    return steady - x ** rng.choice((y, y, 3 - y, y**2)), {"y": rng.choice(((1, 2), (0, 2))), "x": (1, oo)}


FAMILIES = [_singular_end, _parametric_limit, *[_any_sum] * 5]


def _positions(lower, upper, far):
    """Points of an interval: next to its ends, far out, and next to where the arguments vanish."""
    centres = (-(10**4), -1, 0, Rational(1, 2), 1, 2, 10**4, *far)
    return [point for centre in centres for point in (centre - NEAR, centre + NEAR) if lower < point < upper]


def _values(expression, limits):
    """By mpmath, which the prover does not use. Points where the expression is not real are left out."""
    function = sp.lambdify((y, x), expression, "mpmath")
    # Only a power of x may be taken this far: mpmath would not finish an exponential.
    far = [] if expression.has(exp, tanh) else [10**40]
    for point in product(_positions(*limits["y"], []), _positions(*limits["x"], far)):
        try:
            value = function(*(mpmath.mpf(number.p) / number.q for number in point))
        except ZeroDivisionError:
            continue
        if isinstance(value, mpmath.mpf) and abs(value) < 10**150:
            yield value


@cache
def statement(seed):
    """An expression, its domain, and a bound above a value that it takes."""
    rng = random.Random(seed)
    while True:
        expression, limits = FAMILIES[seed % len(FAMILIES)](rng)
        with mpmath.workdps(300):
            least = min(_values(expression, limits), default=None)
            if least is not None:
                bound = Rational(int(mpmath.floor(1000 * least)) + 2, 1000)
                # What falls without end is also tried against a plain zero.
                return expression, ranges(**limits), 0 if bound < -1000 and rng.random() < 0.7 else bound


def is_proved(seed, lowered_by=0):
    expression, domain, bound = statement(seed)
    operator = ">" if seed % 5 == 0 else ">="
    return (
        prover.prove.__wrapped__(relation(expression, operator, bound - lowered_by), domain).outcome is Outcome.PROVED
    )


@pytest.fixture(autouse=True)
def rules_alone(monkeypatch):
    """No sampling shields the rules, and no sign outlives a rule that was broken."""
    monkeypatch.setattr(enclosure, "find_violation", lambda *_: None)
    monkeypatch.setattr(enclosure, "MAX_BOXES", 100)
    yield
    prover._sign.cache_clear()
    positivity._has_sign.cache_clear()


def test_nothing_false_is_proved():
    assert [statement(seed) for seed in range(COUNT) if is_proved(seed)] == []


def test_the_statements_are_within_the_provers_reach():
    assert sum(is_proved(seed, lowered_by=1) for seed in range(60)) >= 6


@pytest.mark.parametrize(
    ("module", "rule", "broken"),
    [
        (prover, "_defined", lambda *_: True),
        (polynomials.Ring, "_quadratic_sign", lambda *_: 1),
        (polynomials.Ring, "_product_sign", lambda *_: 1),
    ],
)
def test_a_broken_rule_is_exposed(monkeypatch, module, rule, broken):
    monkeypatch.setattr(module, rule, broken)
    assert any(map(is_proved, range(COUNT)))
