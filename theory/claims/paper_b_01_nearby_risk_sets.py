"""Lemma B.1: how far apart the risk sets of one group are."""

from sympy import Abs, Rational, log

from .. import quantities as Q
from ..claim import POSITIVE, REAL, UNIT, Claim, algebra, false_bounds, false_without, relation, textbook
from ..quantities import L_q, X, r
from .shared import GROUPING, HALF, sharper

D, n, S, t, y, eps, g_A, g_v, H_A, H_v, alpha = Q.variables("D n S t y varepsilon g_A g_v H_A H_v alpha")

LEAVER_MASS = textbook(
    "Definition of L_q", "The pair is admissible, which bounds the leavers' Cox mass α.", Q.leaver_mass, "<=", L_q * r
)
NORMALISER_STEPS = (
    LEAVER_MASS,
    algebra(
        "a_u − a_v, when a fraction t of n subjects leaves with a fraction α of the risk weight S.",
        log(S / n) - log(S * (1 - alpha) / (n * (1 - t))),
        "==",
        log((1 - t) / (1 - alpha)),
        S=POSITIVE,
        n=POSITIVE,
        alpha=UNIT,
        t=UNIT,
    ),
    algebra(
        "Both fractions are at most ε = L_q r. Exchanging them gives the other sign.",
        log((1 - t) / (1 - alpha)),
        "<=",
        -log(1 - eps),
        varepsilon=UNIT,
        t=(0, eps),
        alpha=(0, eps),
    ),
)
SMALL = (0, HALF)
VALUE = Claim(
    id="B.1/value",
    number="Lemma B.1",
    title="Log-normalisers within a group are close",
    setting="cox",
    hypotheses=GROUPING,
    statement=relation(Q.normaliser_gap, "<=", 2 * L_q * r),
    steps=(*NORMALISER_STEPS, algebra("A linear bound.", -log(1 - eps), "<=", 2 * eps, varepsilon=SMALL)),
    mutants=(*false_bounds(Rational(138, 100) * L_q * r, 2 * Q.L_raw * r), *false_without("leavers")),
)

SHARP_VALUE = sharper(
    VALUE,
    2 * log(2) * L_q * r,
    steps=(
        *NORMALISER_STEPS,
        algebra("A convex function lies under its chord.", -log(1 - eps), "<=", 2 * log(2) * eps, varepsilon=(0, HALF)),
    ),
)

mixture_mean = (1 - alpha) * g_v + alpha * g_A
GRADIENT = Claim(
    id="B.1/gradient",
    number="Lemma B.1",
    title="The log-normalisers' gradients are close",
    setting="cox",
    hypotheses=GROUPING,
    needless=("leavers",),
    statement=relation(Q.gradient_gap, "<=", 2 * X * L_q * r),
    steps=(
        LEAVER_MASS,
        algebra(
            "The mean of a mixture.", mixture_mean - g_v, "==", alpha * (g_A - g_v), alpha=UNIT, g_A=REAL, g_v=REAL
        ),
        textbook("Triangle inequality", "Both means lie in the ball of radius X.", Q.leaver_distance, "<=", 2 * X),
    ),
    mutants=false_bounds(Rational(1999, 1000) * X * L_q * r, 2 * X * r),
)

MIXTURE_VARIANCE = algebra(
    "The variance of the mixture of stayers and leavers, along a unit vector.",
    (1 - alpha) * (H_v + g_v**2) + alpha * (H_A + g_A**2) - mixture_mean**2,
    "==",
    H_v + alpha * (H_A - H_v) + alpha * (1 - alpha) * (g_A - g_v) ** 2,
    alpha=UNIT,
    g_A=REAL,
    g_v=REAL,
    H_A=POSITIVE,
    H_v=POSITIVE,
)
VARIANCE_BOUND = textbook(
    "Variance is at most the second moment", "Every covariance lies between 0 and X².", Q.risk_variance, "<=", X**2
)
HESSIAN = Claim(
    id="B.1/hessian",
    number="Lemma B.1",
    title="The log-normalisers' Hessians are close",
    setting="cox",
    hypotheses=GROUPING,
    statement=relation(Q.hessian_gap, "<=", 5 * X**2 * L_q * r),
    steps=(
        LEAVER_MASS,
        MIXTURE_VARIANCE,
        VARIANCE_BOUND,
        algebra(
            "With y = H_A − H_v and D = |g_A − g_v|, after the triangle inequality.",
            alpha * Abs(y) + alpha * (1 - alpha) * D**2,
            "<=",
            5 * alpha * X**2,
            X=POSITIVE,
            alpha=UNIT,
            D=(0, 2 * X),
            y=(-(X**2), X**2),
        ),
    ),
    mutants=false_bounds(Rational(39, 10) * X**2 * L_q * r),
)

_variance_change = alpha * (H_A - H_v) + alpha * (1 - alpha) * (g_A - g_v) ** 2
_moments = {"alpha": UNIT, "g_A": (-1, 1), "g_v": (-1, 1), "H_A": (0, 1 - g_A**2), "H_v": (0, 1 - g_v**2)}
SHARP_HESSIAN = sharper(
    HESSIAN,
    4 * X**2 * L_q * r,
    steps=(
        LEAVER_MASS,
        MIXTURE_VARIANCE,
        VARIANCE_BOUND,
        algebra(
            "In units of X, a variance is at most 1 minus the squared mean.",
            _variance_change,
            "<=",
            4 * alpha,
            **_moments,
        ),
        algebra("And from below.", _variance_change, ">=", -alpha, alpha=UNIT, g_A=REAL, g_v=REAL, H_A=UNIT, H_v=UNIT),
    ),
)

CLAIMS = (VALUE, SHARP_VALUE, GRADIENT, HESSIAN, SHARP_HESSIAN)
