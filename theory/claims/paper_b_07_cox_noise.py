"""Lemma B.7: the noise of the Cox method, which samples its events."""

from .. import quantities as Q
from ..claim import POSITIVE, Claim, algebra, false_bounds, relation, textbook
from ..quantities import K, X, kappa, rho
from .paper_4_1_compression import ENVELOPE_FITS
from .paper_a_2_smoothness_and_noise import COCOERCIVITY_STEPS, ONE_OR_MORE, OPTIMUM_CONDITION
from .shared import COMPRESSION, SQUARE_OF_SUM

(k,) = Q.variables("k")

COX_NOISE = Claim(
    id="B.7/noise",
    number="Lemma B.7",
    title="Expected smoothness with a sampled event",
    setting="cox-box",
    hypotheses=COMPRESSION,
    needless=("softplus",),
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

CLAIMS = (COX_NOISE,)
