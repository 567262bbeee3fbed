"""The stochastic method at one iterate: unbiasedness, A.2, A.4, B.7 and the one-step recursions."""

from sympy import Abs, Derivative, Expr, Rational, log, oo

from .. import quantities as Q
from ..claim import POSITIVE, REAL, UNIT, Claim, Step, algebra, false_bounds, false_without, relation, textbook
from ..quantities import G_R, L_R, B, C, G, H, K, V, X, eta, gamma, kappa, mu, rho
from .approximation import MOMENT_STEPS
from .compression import BUDGET, ENVELOPE_FITS
from .shared import COMPRESSION, EXACT_CURVATURE, PROFILE_CURVATURE, RHO_EIGHTH, SQUARE_OF_SUM
from .softplus import curvature, softplus, weight

a, a_star, d, g, h, k, p, s, t, u, v, w, w_star, x, y = Q.variables("a a_star d g h k p s t u v w w_star x y")
A, D_1, D_2, S, Delta, L = Q.variables("A D_1 D_2 S Delta L")
ONE_OR_MORE = (1, oo)

UNBIASED = Claim(
    id="A/unbiased",
    number="Appendix A",
    title="The stochastic gradient is unbiased",
    setting="mixture",
    statement=relation(Q.sampled_derivative, "==", Q.joint_derivative),
    rests_on=("A/softplus-identities",),
    steps=(
        algebra(
            "The chance 1/K of a group cancels the K in its weight.",
            (K * p) * g / K,
            "==",
            p * g,
            K=POSITIVE,
            p=UNIT,
            g=REAL,
        ),
        algebra(
            "The sample function's derivative in its shift.",
            Derivative(s - 1 + softplus(L - s), s),
            "==",
            1 - weight(L - s),
            rho=UNIT,
            L=REAL,
            s=REAL,
        ),
    ),
    mutants=false_bounds(Q.joint_derivative / K, Rational(1001, 1000) * Q.joint_derivative),
)

_along_line = Derivative(softplus(a + (g - v) * t + h * t**2 / 2), (t, 2)).doit().subs(t, 0)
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
    mutants=false_bounds(Rational(99, 100) * C / rho, C),
)

OPTIMUM_CONDITION = textbook("Fermat's rule", "The optimal shifts are interior.", Q.optimum_mean_w, "==", 1)
GENERIC_CONSTANTS = {"K": ONE_OR_MORE, "kappa": ONE_OR_MORE, "G": POSITIVE, "G_R": POSITIVE}

NOISE = Claim(
    id="A.2/noise",
    number="Lemma A.2",
    title="The gradient noise at the optimum does not depend on ρ",
    setting="mixture",
    hypotheses=RHO_EIGHTH,
    statement=relation(Q.optimum_noise, "<=", V),
    rests_on=("A.1/shift-lower",),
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
    mutants=false_bounds(V / 2, 2 * G_R**2 + 2 * K + 8 * K * (G**2 + 1)),
)

_relative_entropy = y * log(y / x) + (1 - y) * log((1 - y) / (1 - x))
_bregman = softplus(a) - softplus(a_star) - weight(a_star) * (a - a_star)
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
    statement=relation(Q.gradient_moment, "<=", 4 * C * Q.joint_gap / rho + 2 * V),
    rests_on=("A.2/noise", "A/softplus-identities"),
    steps=(*COCOERCIVITY_STEPS, SQUARE_OF_SUM, SMOOTHNESS_COVERS),
    mutants=false_bounds(2 * C * Q.joint_gap / rho + 2 * V, 4 * C * Q.joint_gap + 2 * V),
)

_mu_terms = (2 / gamma, 4 * G**2 / gamma, 16 * B, 8)
RESTRICTED_SECANT = Claim(
    id="A.4/restricted-secant",
    number="Lemma A.4",
    title="The restricted secant inequality",
    setting="mixture",
    hypotheses={**RHO_EIGHTH, **PROFILE_CURVATURE},
    statement=relation(Q.secant, ">=", mu * Q.squared_distance),
    rests_on=("A.3/secant", "A/shift-curvature"),
    steps=(
        algebra(
            "The loss changes by Δ; by convexity its slopes at the two ends are Δ + D₁ and Δ − D₂.",
            w * (Delta + D_1) - w_star * (Delta - D_2) - (w - w_star) * v,
            ">=",
            (w - w_star) * (Delta - v),
            w=POSITIVE,
            w_star=POSITIVE,
            D_1=POSITIVE,
            D_2=POSITIVE,
            Delta=REAL,
            v=REAL,
        ),
        algebra(
            "In A.3, |d| ≤ 4B + 1.",
            d**2 / (1 + Abs(d)),
            ">=",
            d**2 / (4 * B + 2),
            B=POSITIVE,
            d=(-4 * B - 1, 4 * B + 1),
        ),
        textbook(
            "Monotonicity of the mean", "Average over atoms and groups.", Q.secant, ">=", Q.secant_energy / (4 * B + 2)
        ),
        SQUARE_OF_SUM,
        algebra(
            "Divide by the mean curvature y, which is at least 1/2.",
            (2 * G**2 * u**2 * y + 2 * A) / y,
            "<=",
            2 * G**2 * u**2 + 4 * A,
            G=POSITIVE,
            u=POSITIVE,
            A=POSITIVE,
            y=(Rational(1, 2), 1),
        ),
        textbook(
            "Mean value inequality",
            "The losses are G-Lipschitz, which bounds the shifts' part.",
            Q.squared_distance,
            "<=",
            (1 + 2 * G**2) * Q.parameter_distance**2 + 4 * Q.secant_energy,
        ),
        textbook(
            "Strong convexity",
            "The secant is at least the profile's Bregman divergence.",
            Q.secant,
            ">=",
            gamma * Q.parameter_distance**2 / 2,
        ),
        algebra(
            "Combine the three, with S the secant and x the squared distance in the parameter.",
            (1 + 2 * G**2) * x + 4 * A,
            "<=",
            S / mu,
            G=POSITIVE,
            B=POSITIVE,
            gamma=POSITIVE,
            S=POSITIVE,
            x=(0, 2 * S / gamma),
            A=(0, (4 * B + 2) * S),
        ),
    ),
    mutants=false_bounds(
        Rational(11, 10) * mu * Q.squared_distance,
        *(Q.squared_distance / (sum(_mu_terms) - term) for term in _mu_terms),
    ),
)

COX_NOISE = Claim(
    id="B.7/noise",
    number="Lemma B.7",
    title="Expected smoothness with a sampled event",
    setting="cox-box",
    hypotheses=COMPRESSION,
    statement=relation(Q.gradient_moment, "<=", 4 * Q.A_K * Q.joint_gap / rho + 2 * Q.V_T),
    also=(relation(Q.sampled_derivative, "==", Q.joint_derivative),),
    rests_on=("A.2/expected-smoothness", "B.3/envelope", "A/unbiased"),
    steps=(
        ENVELOPE_FITS,
        OPTIMUM_CONDITION,
        textbook("Proof of A.2", "At the envelope 9κ/8.", Q.optimum_mean_w2, "<=", 9 * kappa / 2),
        SQUARE_OF_SUM,
        algebra(
            "The constant, with k the groups' largest moment.",
            2 * Q.ridge**2 * Q.B_0**2 + 4 * K * X**2 * (4 * k + 1) + 4 * K * k,
            "<=",
            Q.V_T,
            ridge=POSITIVE,
            B_0=POSITIVE,
            K=ONE_OR_MORE,
            X=POSITIVE,
            kappa=ONE_OR_MORE,
            k=(1, 9 * kappa / 8),
        ),
        *COCOERCIVITY_STEPS[-2:],
        algebra(
            "A_K covers the remainder.", K * (X**2 + 1), "<=", 4 * Q.A_K, K=ONE_OR_MORE, X=POSITIVE, ridge=POSITIVE
        ),
    ),
    mutants=false_bounds(Q.A_K * Q.joint_gap / rho + 2 * Q.V_T, 4 * Q.A_K * Q.joint_gap / rho),
)

DESCENT_STEPS = (
    textbook(
        "A projection is non-expansive",
        "With unbiasedness, expand the square.",
        Q.next_squared_distance,
        "<=",
        Q.squared_distance - 2 * eta * Q.iterate_slope + eta**2 * Q.gradient_moment,
    ),
    textbook("Convexity", "The slope is at least the gap.", Q.iterate_slope, ">=", Q.joint_gap),
    algebra(
        "For any smoothness constant k, the step is small enough to absorb the gap's term.",
        4 * k * eta**2 / rho,
        "<=",
        eta,
        k=POSITIVE,
        rho=UNIT,
        eta=(0, rho / (4 * k)),
    ),
)


def _contraction_steps(modulus: Expr) -> tuple[Step, ...]:
    text = "With the restricted secant inequality. The slope is at least the mean of its two lower bounds."
    return (
        *DESCENT_STEPS,
        textbook("First-order optimality", text, Q.iterate_slope, ">=", modulus * Q.squared_distance),
    )


CONVEX_RECURSION = Claim(
    id="3.1/recursion",
    number="Theorem 3.1",
    title="One step, convex case",
    setting="mixture",
    hypotheses={**RHO_EIGHTH, "step": relation(eta, "<=", rho / (4 * C))},
    statement=relation(Q.next_squared_distance + eta * Q.joint_gap, "<=", Q.squared_distance + 2 * eta**2 * V),
    rests_on=("A/unbiased", "A.2/expected-smoothness"),
    steps=DESCENT_STEPS,
    mutants=(*false_bounds(Q.squared_distance), *false_without("step")),
)

CONTRACTION = Claim(
    id="3.2/recursion",
    number="Theorem 3.2",
    title="One step, strongly convex case",
    setting="mixture",
    hypotheses={**CONVEX_RECURSION.hypotheses, **PROFILE_CURVATURE, "contraction": relation(eta, "<=", 1 / mu)},
    statement=relation(Q.next_squared_distance, "<=", (1 - mu * eta) * Q.squared_distance + 2 * eta**2 * V),
    rests_on=("A/unbiased", "A.2/expected-smoothness", "A.4/restricted-secant"),
    steps=_contraction_steps(mu),
    mutants=(
        *false_bounds((1 - mu * eta) * Q.squared_distance, (1 - 10 * mu * eta) * Q.squared_distance + 2 * eta**2 * V),
        *false_without("step"),
    ),
)

COX_CONTRACTION = Claim(
    id="B.8/recursion",
    number="Theorem B.8",
    title="One step on the Cox objective",
    setting="cox-box",
    hypotheses={**COMPRESSION, **EXACT_CURVATURE, **BUDGET, "step": relation(eta, "<=", rho / (4 * Q.A_K))},
    statement=relation(Q.next_squared_distance, "<=", (1 - Q.mu_cox * eta) * Q.squared_distance + 2 * eta**2 * Q.V_T),
    rests_on=("B.7/noise", "B.6/curvature", "A.4/restricted-secant"),
    steps=(
        algebra(
            "A.4's constant at γ = ν/2, G = X and B = M.",
            Q.DEFINITIONS[mu].subs({gamma: Q.nu / 2, G: X, B: Q.M}),
            "==",
            Q.mu_cox,
            nu=POSITIVE,
            X=POSITIVE,
            M=POSITIVE,
        ),
        *_contraction_steps(Q.mu_cox),
    ),
    mutants=(*false_bounds((1 - Q.mu_cox * eta) * Q.squared_distance), *false_without("step")),
)

CLAIMS = (
    UNBIASED,
    SMOOTHNESS,
    NOISE,
    EXPECTED_SMOOTHNESS,
    RESTRICTED_SECANT,
    COX_NOISE,
    CONVEX_RECURSION,
    CONTRACTION,
    COX_CONTRACTION,
)
