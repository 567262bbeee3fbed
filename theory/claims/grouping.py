"""Appendix B: what grouping costs (B.1 to B.3), how many groups there are, and Remark B.10."""

from sympy import Abs, Derivative, Function, Min, Rational, ceiling, floor, log, oo

from .. import quantities as Q
from ..claim import POSITIVE, REAL, UNIT, Claim, algebra, false_bounds, false_without, relation, textbook
from ..quantities import L_q, X, kappa, r
from .shared import GROUPING, HALF

alpha, t, eps, n, S, y, a, b, D = Q.variables("alpha t varepsilon n S y a b D")
g_A, g_v, H_A, H_v = Q.variables("g_A g_v H_A H_v")
SMALL = (0, HALF)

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
mixture_mean = (1 - alpha) * g_v + alpha * g_A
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

GRADIENT = Claim(
    id="B.1/gradient",
    number="Lemma B.1",
    title="Their gradients are close",
    setting="cox",
    hypotheses=GROUPING,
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

HESSIAN = Claim(
    id="B.1/hessian",
    number="Lemma B.1",
    title="Their Hessians are close",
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

_total, _partition = Function("F")(t), Function("Z")(t)
QUOTIENT_RULE = algebra(
    "A tilted mean is F/Z, with Z = Σ exp(t a_i) and F = Σ f_i exp(t a_i); its derivative is a covariance.",
    Derivative(_total / _partition, t),
    "==",
    _total.diff(t) / _partition - (_total / _partition) * (_partition.diff(t) / _partition),
    t=REAL,
)

REWEIGHTING = Claim(
    id="B.2/reweighting",
    number="Proposition B.2",
    title="Exponential reweighting moves a mean little",
    setting="law",
    statement=relation(Q.reweighting_error, "<=", Q.osc_f * Q.osc_a / 4),
    steps=(
        QUOTIENT_RULE,
        textbook("Cauchy-Schwarz inequality", "For the covariance.", Q.cov_fa**2, "<=", Q.var_f * Q.var_a),
        textbook("Popoviciu's inequality", "For f, and likewise for a.", Q.var_f, "<=", Q.osc_f**2 / 4),
        algebra(
            "Its constant: values in [a, b] with mean y have a variance of at most the left side.",
            (b - y) * (y - a),
            "<=",
            (b - a) ** 2 / 4,
            a=REAL,
            b=REAL,
            y=REAL,
        ),
    ),
    mutants=false_bounds(Rational(2499, 10000) * Q.osc_f * Q.osc_a),
)

AVERAGE_GRADIENTS = textbook(
    "Triangle inequality", "Average over the groups.", Q.grouping_gradient_error, "<=", Q.group_gradient_gap
)
AVERAGE_HESSIANS = textbook(
    "A covariance is positive semidefinite",
    "Drop the covariance of the gradients from ∇²Φ_k, and average over the groups.",
    Q.grouping_curvature_loss,
    "<=",
    Q.group_hessian_gap,
)

GROUPED_GRADIENT = Claim(
    id="B.2/gradient",
    number="Proposition B.2",
    title="The gradient error of grouping is of second order",
    setting="cox",
    hypotheses=GROUPING,
    statement=relation(Q.grouping_gradient_error, "<=", X * L_q**2 * r**2),
    rests_on=("B.1/value", "B.1/gradient", "B.2/reweighting"),
    steps=(
        textbook(
            "Duality of the norm",
            "Apply the reweighting inequality along every unit vector.",
            Q.group_gradient_gap,
            "<=",
            Q.normaliser_gap * Q.gradient_gap / 4,
        ),
        algebra(
            "Insert B.1.", a * D / 4, "<=", X * eps**2, X=POSITIVE, varepsilon=SMALL, a=(0, 2 * eps), D=(0, 2 * X * eps)
        ),
        AVERAGE_GRADIENTS,
    ),
    mutants=(
        *false_bounds(Rational(68, 100) * X * L_q**2 * r**2, X * L_q**2 * r**3, X * L_q * r**2),
        *false_without("window", "leavers"),
    ),
)

GROUPED_CURVATURE = Claim(
    id="B.2/curvature",
    number="Proposition B.2",
    title="Grouping loses little curvature",
    setting="cox",
    hypotheses=GROUPING,
    statement=relation(Q.grouping_curvature_loss, "<=", 5 * X**2 * L_q**2 * r**2 / 2),
    rests_on=("B.1/value", "B.1/hessian", "B.2/reweighting"),
    steps=(
        QUOTIENT_RULE,
        textbook(
            "Rayleigh's principle",
            "Apply the reweighting inequality to every quadratic form.",
            Q.group_hessian_gap,
            "<=",
            Q.normaliser_gap * Q.hessian_gap / 4,
        ),
        algebra(
            "Insert B.1.",
            a * D / 4,
            "<=",
            5 * X**2 * eps**2 / 2,
            X=POSITIVE,
            varepsilon=SMALL,
            a=(0, 2 * eps),
            D=(0, 5 * X**2 * eps),
        ),
        AVERAGE_HESSIANS,
    ),
    mutants=false_bounds(Rational(34, 100) * X**2 * L_q**2 * r**2, 5 * X**2 * L_q**2 * r**3 / 2),
)

ENVELOPE_STEPS = (
    textbook(
        "Definition of κ", "It bounds each risk set's second moment.", Q.group_moment, "<=", kappa * Q.normaliser_moment
    ),
    algebra(
        "Normalisers y in [a, b] lie under a chord.", y**2, "<=", (a + b) * y - a * b, a=POSITIVE, b=(a, oo), y=(a, b)
    ),
    algebra(
        "Take means, and maximise over the mean y.",
        (a + b) / y - a * b / y**2,
        "<=",
        (a + b) ** 2 / (4 * a * b),
        a=POSITIVE,
        b=POSITIVE,
        y=POSITIVE,
    ),
    textbook("Proof of B.1", "The ratio b/a is at most 1/(1 − ε).", Q.normaliser_gap, "<=", -log(1 - L_q * r)),
)

ENVELOPE = Claim(
    id="B.3/envelope",
    number="Lemma B.3",
    title="A group's moment is close to κ",
    setting="cox",
    hypotheses=GROUPING,
    statement=relation(Q.group_moment, "<=", 9 * kappa / 8),
    rests_on=("B.1/value",),
    steps=(
        *ENVELOPE_STEPS,
        algebra("That ratio is at most 2.", 1 / (1 - eps), "<=", 2, varepsilon=SMALL),
        algebra("Which gives 9/8.", (a + b) ** 2 / (4 * a * b), "<=", Rational(9, 8), a=POSITIVE, b=(a, 2 * a)),
    ),
    mutants=(*false_bounds(Rational(112, 100) * kappa), *false_without("leavers")),
)

_doublings = log(1 / Q.c) / log(1 + Q.delta)
GROUP_COUNT = Claim(
    id="B/group-count",
    number="Appendix B",
    title="The number of groups",
    setting="cox",
    hypotheses={"fraction": relation(Q.c, "<", 1)},
    statement=relation(Q.K, "<=", Min(Q.m, ceiling(_doublings))),
    steps=(
        textbook(
            "Telescoping product",
            "Each group's first risk set is over 1 + δ times the next group's.",
            Q.K - 1,
            "<",
            _doublings,
        ),
        algebra(
            "The logarithm of that product. An integer K with K − 1 < y is at most the ceiling of y.",
            log((1 + Q.delta) ** (Q.K - 1)),
            "==",
            (Q.K - 1) * log(1 + Q.delta),
            delta=POSITIVE,
            K=(1, oo),
        ),
    ),
    mutants=(*false_bounds(Min(Q.m, floor(_doublings))), *false_without("fraction")),
)

SATURATION = Claim(
    id="B.10/saturation",
    number="Remark B.10",
    title="A small δ leaves one failure time to a group, and no bias",
    setting="cox",
    hypotheses={"fine": relation(Q.N * r, "<", 1)},
    statement=relation(Q.K, "==", Q.failure_times),
    also=(relation(Q.grouping_gradient_error, "==", 0), relation(Q.K, "<=", Q.m)),
    steps=(
        algebra(
            "Two different risk sets differ by at least one subject in n ≤ N.",
            n / (n - 1),
            ">",
            1 / (1 - r),
            N=(1, oo),
            n=(1, Q.N),
            r=(0, 1 / Q.N),
        ),
    ),
    mutants=(*false_bounds(Q.m), *false_without("fine")),
)

CLAIMS = (VALUE, GRADIENT, HESSIAN, REWEIGHTING, GROUPED_GRADIENT, GROUPED_CURVATURE, ENVELOPE, GROUP_COUNT, SATURATION)
