"""Lemma A.2: the smoothness of a sample, and the noise at the optimum."""

from sympy import Derivative, Rational, log, oo

from .. import quantities as Q
from ..claim import POSITIVE, REAL, UNIT, Claim, algebra, false_bounds, relation, textbook
from ..quantities import G_R, L_R, C, G, H, K, V, kappa, rho
from .paper_a_0_joint_objective import MOMENT_STEPS
from .paper_b_04_softplus_error import soft_weight
from .shared import RHO_EIGHTH, SHIFT_CONDITION, SQUARE_OF_SUM, curvature, sharper, softplus, weight

a, b, c, g, h, p, t, u, v, W, x, y, W_0, Delta, a_star, w_star = Q.variables(
    "a b c g h p t u v W x y W_0 Delta a_star w_star"
)

_along_line = Derivative(softplus(a + (g - v) * t + h * t**2 / 2), (t, 2)).doit().subs(t, 0)
ONE_OR_MORE = (1, oo)
SMOOTHNESS = Claim(
    id="A.2/smoothness",
    number="Lemma A.2",
    title="Every sample function is convex and smooth",
    setting="mixture",
    statement=relation(Q.sample_smoothness, "<=", C / rho),
    also=(relation(Q.sample_convexity, ">=", 0),),
    rests_on=("A/softplus-identities",),
    steps=(
        algebra(
            "The second derivative along a line on which the loss has slope g and curvature h, and the shift slope v.",
            _along_line,
            "==",
            weight(a) * h + curvature(a) * (g - v) ** 2,
            rho=UNIT,
            a=REAL,
            g=REAL,
            h=POSITIVE,
            v=REAL,
        ),
        algebra(
            "Weighted Cauchy-Schwarz, with g = tu and |t| ≤ G.",
            (t * u - v) ** 2,
            "<=",
            (t**2 + 1 / p) * (u**2 + p * v**2),
            p=UNIT,
            t=REAL,
            u=REAL,
            v=REAL,
        ),
        algebra(
            "Insert w ≤ 1/ρ and h″ ≤ 1/(4ρ).",
            L_R + K * p * H / rho + K * p * (G**2 + 1 / p) / (4 * rho),
            "<=",
            C / rho,
            rho=UNIT,
            p=UNIT,
            K=ONE_OR_MORE,
            L_R=POSITIVE,
            H=POSITIVE,
            G=POSITIVE,
        ),
    ),
    mutants=false_bounds(Rational(99, 100) * C / rho, C, Q.DEFINITIONS[C].subs(K, 1) / rho),
)

# z_ρ minimises over the box of shifts, so this fails where a shift is held at −B − 1.
OPTIMUM_CONDITION = textbook("Fermat's rule", "The optimal shifts are interior.", Q.optimum_mean_w, "==", 1)
GENERIC_CONSTANTS = {"K": ONE_OR_MORE, "kappa": ONE_OR_MORE, "G": POSITIVE, "G_R": POSITIVE}
NOISE = Claim(
    id="A.2/noise",
    number="Lemma A.2",
    title="The gradient noise at the optimum does not depend on ρ",
    setting="mixture",
    hypotheses=RHO_EIGHTH,
    needless=("softplus",),
    statement=relation(Q.optimum_noise, "<=", V),
    rests_on=("A.1/shift-lower", "3/shift-box"),
    steps=(
        OPTIMUM_CONDITION,
        *MOMENT_STEPS,
        SQUARE_OF_SUM,
        algebra(
            "Average over the groups, with y = E[w²] ≤ 4κ, E(1 − w)² = y − 1 and Σp² ≤ 1.",
            2 * G_R**2 + 2 * K * G**2 * y + K * (y - 1),
            "<=",
            V,
            **GENERIC_CONSTANTS,
            y=(1, 4 * kappa),
        ),
    ),
    mutants=false_bounds(V / 2, 2 * G_R**2 + 2 * K + 8 * K * (G**2 + 1), Q.DEFINITIONS[V].subs(K, 1)),
)

_crossing = c * W_0 / (1 + rho * c * W_0)
SHARP_NOISE = sharper(
    NOISE,
    5 * V / 8,
    hypotheses={},
    rests_on=("A.1/shift-upper",),
    steps=(
        SHIFT_CONDITION,
        algebra(
            "At that free optimum w crosses W once, at W₀ = (c − 1)/(ρc), and increases with it.",
            ((W - soft_weight) * (W + soft_weight - W_0 - _crossing)).subs(W_0, (c - 1) / (rho * c)),
            ">=",
            0,
            rho=UNIT,
            c=(1, oo),
            W=POSITIVE,
        ),
        textbook(
            "Monotonicity of the mean", "Since E[w] = E[W], that gives E[w²] ≤ E[W²].", Q.mean_w2, "<=", Q.mean_W2
        ),
        algebra(
            "The free optimum is below B. If it is below −B − 1 too, the box raises it by some t, which lowers w.",
            weight(a - t),
            "<=",
            weight(a),
            rho=UNIT,
            a=REAL,
            t=POSITIVE,
        ),
        textbook("Monotonicity of the mean", "So the bound holds at z_ρ.", Q.optimum_mean_w2, "<=", kappa),
        algebra("There E[w] may be below 1, so bound the shift's part.", (1 - x) ** 2, "<=", 1 + x**2, x=POSITIVE),
        algebra("An uneven split of the square.", (x + y) ** 2, "<=", 5 * x**2 / 4 + 5 * y**2, x=REAL, y=REAL),
        algebra(
            "Average over the groups, with y = E[w²].",
            5 * G_R**2 / 4 + 5 * K * G**2 * y + K * (1 + y),
            "<=",
            5 * V / 8,
            **GENERIC_CONSTANTS,
            y=(0, kappa),
        ),
    ),
)

_bregman = softplus(a) - softplus(a_star) - weight(a_star) * (a - a_star)
_relative_entropy = y * log(y / x) + (1 - y) * log((1 - y) / (1 - x))
COCOERCIVITY_STEPS = (
    algebra(
        "With x = ρw and y = ρw*, the softplus's Bregman divergence is a relative entropy over ρ.",
        rho * _bregman,
        "==",
        _relative_entropy.subs({x: rho * weight(a), y: rho * weight(a_star)}),
        rho=UNIT,
        a=REAL,
        a_star=REAL,
    ),
    algebra(
        "So co-coercivity is Pinsker's inequality.", 2 * (x - y) ** 2, "<=", _relative_entropy, cut_at=y, y=UNIT, x=UNIT
    ),
    algebra(
        "One atom's part of the joint Bregman divergence: the loss changes by Δ, of which g is linear, the shift by v.",
        v + h - (w_star * g + (1 - w_star) * v),
        "==",
        (h - w_star * (Delta - v)) + w_star * (Delta - g),
        v=REAL,
        h=REAL,
        g=REAL,
        Delta=REAL,
        w_star=POSITIVE,
    ),
    textbook("Convexity", "Of the losses and the regulariser.", Q.softplus_bregman, "<=", Q.joint_bregman),
    textbook("First-order optimality", "On the constrained domain.", Q.joint_bregman, "<=", Q.joint_gap),
)
SMOOTHNESS_COVERS = algebra(
    "The smoothness constant covers the remainder.",
    K * (G**2 + 1),
    "<=",
    4 * C,
    K=ONE_OR_MORE,
    G=POSITIVE,
    H=POSITIVE,
    L_R=POSITIVE,
)
EXPECTED_SMOOTHNESS = Claim(
    id="A.2/expected-smoothness",
    number="Lemma A.2",
    title="Expected smoothness",
    setting="mixture",
    hypotheses=RHO_EIGHTH,
    needless=("softplus",),
    statement=relation(Q.gradient_moment, "<=", 4 * C * Q.joint_gap / rho + 2 * V),
    rests_on=("A.2/noise", "A/softplus-identities"),
    steps=(*COCOERCIVITY_STEPS, SQUARE_OF_SUM, SMOOTHNESS_COVERS),
    mutants=false_bounds(2 * C * Q.joint_gap / rho + 2 * V, 4 * C * Q.joint_gap + 2 * V),
)

SHARP_EXPECTED_SMOOTHNESS = sharper(
    EXPECTED_SMOOTHNESS,
    Rational(13, 16) * EXPECTED_SMOOTHNESS.rhs,
    Rational(9, 10),
    needless=EXPECTED_SMOOTHNESS.needless,
    rests_on=("A.2/noise-sharp", "A/softplus-identities"),
    steps=(
        *COCOERCIVITY_STEPS,
        SMOOTHNESS_COVERS,
        algebra("An uneven split of the square.", (x + y) ** 2, "<=", 13 * x**2 / 5 + 13 * y**2 / 8, x=REAL, y=REAL),
        algebra(
            "The two parts are at most 5b/8 and 2a, with b = V and a = C·gap/ρ.",
            Rational(13, 5) * (5 * b / 8) + Rational(13, 8) * (2 * a),
            "==",
            Rational(13, 16) * (4 * a + 2 * b),
            a=POSITIVE,
            b=POSITIVE,
        ),
    ),
)

CLAIMS = (SMOOTHNESS, NOISE, SHARP_NOISE, EXPECTED_SMOOTHNESS, SHARP_EXPECTED_SMOOTHNESS)
