"""The paper's four headline lemmas as plain Hypothesis tests. Read them top to bottom, and copy one for your own.

Each has a strategy, the hypotheses, both sides at 50 digits, and the assertion. `target` steers Hypothesis towards the
examples where the sides are closest. test_claims.py does the same for every claim, from its record.
"""

import mpmath as mp
from hypothesis import assume, given, settings, target
from hypothesis import strategies as st

from coxcert.checks.strategies import cox_instances
from coxcert.lemmas import measure

# Far above the rounding at 50 digits, and far below any error in a lemma.
ROUNDING = 1e-30


def numbers(low, high):
    """Whole multiples of 2^-20, so that no difference of two is lost in the rounding."""
    return st.integers(int(low * 2**20), int(high * 2**20)).map(lambda whole: mp.mpf(whole) / 2**20)


def mean(values):
    return mp.fsum(values) / len(values)


@given(rho=numbers(0.001, 0.999), a_star=numbers(-20, 20), d=numbers(-20, 20))
@mp.workdps(50)
def test_softplus_secant(rho, a_star, d):
    """Lemma A.3: with w(a) = e^a / (1 + rho e^a), (w(a* + d) - w(a*)) d >= w'(a*) d^2 / (1 + |d|)."""
    assume(d != 0)

    def w(a):
        return mp.exp(a) / (1 + rho * mp.exp(a))

    secant = (w(a_star + d) - w(a_star)) * d
    bound = w(a_star) * (1 - rho * w(a_star)) * d**2 / (1 + abs(d))

    target(float(bound / secant))
    assert bound <= secant * (1 + ROUNDING)


@given(outcomes=st.lists(st.tuples(numbers(-5, 5), numbers(-5, 5)), min_size=2, max_size=8))
@mp.workdps(50)
def test_oscillation(outcomes):
    """In Proposition B.2: tilting the uniform law by e^a moves the mean of f by at most osc(f) osc(a) / 4."""
    f, a = zip(*outcomes, strict=True)
    assume(max(f) > min(f) and max(a) > min(a))

    tilted = mean([value * mp.exp(tilt) for value, tilt in outcomes]) / mean([mp.exp(tilt) for tilt in a])
    moved = abs(tilted - mean(f))
    bound = (max(f) - min(f)) * (max(a) - min(a)) / 4

    target(float(moved / bound))
    assert moved <= bound * (1 + ROUNDING)


@settings(max_examples=settings().max_examples // 4)
@given(x=st.lists(numbers(-2, 2), min_size=2, max_size=5), theta=numbers(-1, 1), rho=numbers(0.001, 0.5))
@mp.workdps(50)
def test_schur_complement_hessian(x, theta, rho):
    """Appendix A: minimising G(theta, s) over the shift s leaves the curvature G_tt - G_ts^2 / G_ss."""
    assume(max(x) - min(x) > 0.001)

    def G(t, s):
        return s - 1 + mean([mp.log1p(rho * mp.exp(t * own - s)) / rho for own in x])

    def best_shift(t):
        return mp.findroot(lambda s: mean([1 / (rho + mp.exp(s - t * own)) for own in x]) - 1, (-4, 3), "anderson")

    of_profile = mp.diff(lambda t: G(t, best_shift(t)), theta, 2)
    G_tt, G_ts, G_ss = (mp.diff(G, (theta, best_shift(theta)), orders) for orders in ((2, 0), (1, 1), (0, 2)))
    complement = G_tt - G_ts**2 / G_ss

    target(float(abs(of_profile / complement - 1)))
    assert abs(of_profile - complement) <= ROUNDING * complement


@settings(max_examples=settings().max_examples // 4)
@given(cohort=cox_instances("4.1/distance"))
def test_minimiser_distance(cohort):
    """Theorem 4.1: the surrogate's minimiser is within X (L_q^2 r^2 + 4 rho kappa) / nu of the exact one."""
    at = measure(cohort)
    assume(at.r <= 1 - at.q and at.L_q * at.r <= 0.5 and 9 * at.rho * at.kappa <= 1 and at.nu > 0)

    distance = at.minimiser_distance
    bound = at.X * (at.L_q**2 * at.r**2 + 4 * at.rho * at.kappa) / at.nu

    target(float(distance / bound) if bound else 0.0)
    assert distance <= bound + ROUNDING
