"""The fit's pass against the textbook formulas in mpmath, and the certificate against the truth."""

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist
from scipy.stats import kendalltau

from coxcert.checks.agreement.bridge import solver_risk_sets
from coxcert.checks.agreement.with_reference import writable_cohorts
from coxcert.solver.exact.certificate import certify
from coxcert.solver.exact.fit import fit_exactly
from coxcert.solver.exact.newton import start_at_zero
from coxcert.solver.exact.passes.intervals.spans import times_at_risk
from coxcert.solver.exact.passes.nested import sweep
from coxcert.solver.exact.passes.nested.binned import BinnedLikelihood
from coxcert.solver.exact.passes.nested.careful import CohortLikelihood
from coxcert.solver.exact.passes.windows.one_window import Columns
from coxcert.solver.exact.rows.layout import arrange
from coxcert.solver.inference.concordance import concordance
from coxcert.solver.inference.rising_pairs import rising_pairs
from coxcert.solver.numerics.curvature import Curvature
from coxcert.theory.reference.measure import measure
from tests.windowing import in_windows


def random_cohort(seed, rows=25):
    rng = np.random.default_rng(seed)
    event = rng.random(rows) < rng.choice([0.3, 0.8, 1])
    event[0] = True
    strata = rng.integers(rng.choice([1, 3, 12]), size=rows) if rng.random() < 0.7 else None
    weights = rng.uniform(0.2, 3, rows) if rng.random() < 0.5 else None
    return (
        rng.normal(size=(rows, 2)),
        rng.integers(rng.choice([2, 6, 100]), size=rows).astype(float),
        event,
        strata,
        weights,
    )


def textbook(x, time, event, strata, weights, beta, efron):
    strata, weights = (np.ones(len(x)) if part is None else part for part in (strata, weights))
    with mpmath.workdps(40):
        rows = np.frompyfunc(mpmath.mpf, 1, 1)(x)
        risks = np.frompyfunc(mpmath.exp, 1, 1)(rows @ beta) * weights
        gradient, hessian = -(weights * event) @ rows, np.zeros((2, 2), dtype=object)
        value = gradient @ beta
        for stratum, moment in set(zip(strata[event], time[event], strict=True)):
            at_risk = (strata == stratum) & (time >= moment)
            failing = at_risk & event & (time == moment)
            for k in range(failing.sum()):
                mass = risks * (at_risk - failing * (efron * k / failing.sum()))
                mean, share = mass @ rows / mass.sum(), weights[failing].mean()
                value, gradient = value + share * mpmath.log(mass.sum()), gradient + share * mean
                hessian = hessian + share * ((rows - mean).T * (mass / mass.sum())) @ (rows - mean)
        return [np.array(part, dtype=float) for part in (value, gradient, hessian)]


@settings(max_examples=120)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from([1, 15, 2000]), st.sampled_from([1, 2, 7, 100]))
def test_the_pass_in_blocks_of_any_size(seed, efron, stretch, block):
    cohort, beta = random_cohort(seed), stretch * np.array([0.7, -0.4])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sweep, "block_rows", lambda columns: block)
        patch.setattr(sweep, "DEATHS_AT_ONCE", block)
        ours = CohortLikelihood(*cohort, efron=efron).evaluate(beta)
    for computed, expected in zip(ours, textbook(*cohort, beta, efron), strict=True):
        np.testing.assert_allclose(computed, expected, rtol=1e-10, atol=1e-10)


def textbook_sizes(x, time, event, strata, weights, beta, efron):
    """Each row's expected events are the loss's derivative in its own predictor, plus its observed ones."""
    strata, weights = (np.ones(len(x)) if part is None else part for part in (strata, weights))
    masses, risks = weights * event, weights * np.exp(x @ beta)
    for stratum, moment in set(zip(strata[event], time[event], strict=True)):
        at_risk = (strata == stratum) & (time >= moment)
        failing = at_risk & event & (time == moment)
        for k in range(failing.sum()):
            mass = risks * (at_risk - failing * (efron * k / failing.sum()))
            masses = masses + weights[failing].mean() * mass / mass.sum()
    return masses @ np.abs(x), masses @ (np.abs(x) @ np.abs(beta)) ** 2, np.abs(x).max(), masses


@pytest.mark.parametrize("seed", range(30))
def test_every_pass_has_the_same_sizes_reach_and_null_loss(seed, block_size):
    x, time, event, strata, weights = cohort = random_cohort(seed, 40)
    beta, efron, rng = np.array([0.7, -0.4]), seed % 2 == 1, np.random.default_rng(seed)
    filled = Columns(
        x, time, event, 0 * event if strata is None else strata, 1 + 0 * time if weights is None else weights
    )
    whole = CohortLikelihood(*cohort, efron=efron)
    parts = in_windows(filled, rng.integers(52, size=4), efron)
    parts.cancellation = 1
    fresh, used, stale = (BinnedLikelihood(*cohort, efron=efron) for _ in range(3))
    used.evaluate(beta, hessian=False)
    stale.evaluate(2 * beta, hessian=False)
    transform, null = rng.normal(size=(2, 2)), textbook(*cohort, 0 * beta, efron)[0]
    diameter = pdist(x @ transform).max()
    for likelihood, cancellation in ((whole, 1), (parts, 1), (fresh, 100), (used, 100), (stale, 100)):
        assert likelihood.null_value() == pytest.approx(null, rel=1e-12)
        sizes = likelihood.sizes(beta)
        ratios = np.hstack(sizes[:3]) / np.hstack(textbook_sizes(*cohort, beta, efron)[:3])
        if likelihood is used:
            masses, lengths = textbook_sizes(*cohort, beta, efron)[3], np.linalg.norm(x, axis=0)
            bounds = np.linalg.norm(masses) * lengths, masses.max() * (lengths @ np.abs(beta)) ** 2, lengths.max()
            np.testing.assert_allclose(np.hstack(sizes[:3]), np.hstack(bounds), rtol=1e-11)
            assert (ratios >= 1).all()
        else:
            np.testing.assert_allclose(ratios, 1, rtol=1e-11)
        assert sizes.cancellation == cancellation
        centre = 0 if likelihood is parts else np.median(x, axis=0)
        radius = likelihood.reach(transform)
        assert diameter / 2 <= radius == pytest.approx(np.linalg.norm((x - centre) @ transform, axis=1).max())


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.sampled_from([1, 2, 40, 257, 1100]), st.sampled_from([0, 1, 9]), st.booleans())
def test_concordance_against_all_pairs(seed, rows, digits, delayed):
    x, time, event, strata, weights = random_cohort(seed, rows)
    scores, mass = np.round(x[:, 0], digits), np.ones(rows) if weights is None else weights
    outlives = (time[:, None] < time) | ((time[:, None] == time) & ~event)
    layout, entry = arrange(time, event, strata, weights), time - np.ceil(4 * x[:, 1] ** 2 + 0.1)
    last = times_at_risk(layout, time[layout.order], entry[layout.order])[1] if delayed else None
    outlives &= (entry < time[:, None]) | (not delayed)
    pairs = np.outer(mass * event, mass) * outlives * (1 if strata is None else strata[:, None] == strata)
    expected = (pairs * (np.sign(scores[:, None] - scores) + 1) / 2).sum() / pairs.sum() if pairs.any() else np.nan
    assert concordance(layout, scores, weights, last) == pytest.approx(expected, nan_ok=True, rel=1e-11, abs=1e-14)


@pytest.mark.parametrize("rows", [70_000, 2**16, 2**16 + 1])
def test_rising_pairs_against_kendalls_tau(rows):
    ranks = np.argsort(np.arange(rows) + np.random.default_rng(0).normal(0, rows / 3, rows))
    expected = round((1 + kendalltau(np.arange(rows), ranks).statistic) * rows * (rows - 1) / 4)
    assert [rising_pairs(ranks, np.ones(rows, dtype=bool), own) for own in (np.ones(rows), None)] == [expected] * 2


@pytest.mark.parametrize("rows", [1, 127, 1500, 20_000])
@pytest.mark.parametrize("cached", [1 << 10, 1 << 14, 1 << 18])
def test_rising_pairs_with_weights_however_they_are_cut_for_the_cache(rows, cached, monkeypatch):
    monkeypatch.setattr("coxcert.solver.inference.rising_pairs.CACHED_BYTES", cached)
    rng = np.random.default_rng(rows)
    ranks, is_late, weights = rng.permutation(rows), rng.random(rows) < 0.1, rng.integers(-3, 9, rows).astype(float)
    for passed, own in ((weights, weights), (None, np.ones(rows))):
        expected = sum(own[j] * own[:j] @ (ranks[:j] < ranks[j]) for j in np.flatnonzero(is_late))
        assert rising_pairs(ranks, is_late, passed) == expected


def test_concordance_counts_past_32_bits():
    rows = 150_000
    time, scores = np.arange(rows, dtype=float), -np.arange(rows, dtype=float)
    scores[-1] = 1
    assert concordance(arrange(time, np.ones(rows, dtype=bool)), scores) == 1 - 2 / rows


def certificate_at(likelihood, ridge, beta):
    objective = start_at_zero(likelihood, ridge)[0]
    here = objective.at(beta).objective
    return certify(likelihood, objective.kept, beta, here, Curvature(here.hessian)), here.value


def test_the_solvers_certificate_covers_the_references_truth():
    certified = 0
    for instance in writable_cohorts("certificate/distance", 150, 0):
        risk, truth = solver_risk_sets(instance), measure(instance)
        counts = [row.count for row in instance.rows]
        columns = (
            np.repeat([getattr(row, name) for row in instance.rows], counts, axis=0) for name in ("x", "time", "event")
        )
        likelihood = CohortLikelihood(*columns)
        final = fit_exactly(likelihood, instance.ridge)
        error = truth.math.norm(truth.math.array(final.coef.tolist()) - truth.free_optimum.theta)
        # Where the optimum is exactly 0 the certificate rightly says 0, and the reference is off in its last digits.
        assert error - 1e-48 <= final.certificate.distance <= 1e-9 / risk.radius
        if (found := certificate_at(likelihood, instance.ridge, np.array(instance.beta))[0]) is not None:
            assert truth.offset <= found.distance
            assert truth.exact_gap <= found.gap
            certified += 1
    assert certified > 100


@pytest.mark.parametrize("seed", range(20))
def test_the_certificate_with_ties_strata_and_weights_is_true_and_tight(seed):
    likelihood = CohortLikelihood(*random_cohort(seed, 400), efron=True)
    fit = fit_exactly(likelihood, 0.0)
    move = np.random.default_rng(seed).normal(size=2) * 0.003
    found, value = certificate_at(likelihood, 0.0, fit.coef + move)
    assert 1 <= found.standard_errors / np.sqrt(move @ np.linalg.solve(fit.covariance, move)) < 1.1
    assert 1 <= found.gap / (value + fit.log_likelihood / likelihood.total_weight) < 1.1


@pytest.mark.parametrize("seed", range(12))
def test_no_separated_cohort_is_certified(seed, block_size):
    x, time, event, *_ = random_cohort(seed, 80)
    time, scale = time + np.random.default_rng(seed).random(80), 10.0 ** (seed - 6)
    # By turns: a group without events, a column that orders the times, and a separating difference of two columns.
    early = time < np.median(time)
    extra = [~event | (time == time.max()), -time, x[:, 1] + early][seed % 3] * scale + 7 * scale
    event = event & (time < time.max())
    fit = fit_exactly(CohortLikelihood(np.column_stack([x, extra]), time, event), 0.0)
    assert fit.certificate is None
    assert fit.diverging[2]
    assert seed % 3 == 1 or list(fit.diverging) == [False, seed % 3 == 2, True]


@pytest.mark.parametrize("extreme", [1e3, 1e5, 1e7, 1e9, 1e12])
def test_one_extreme_value_leaves_the_fit_of_the_rest(extreme, block_size):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(200, 2))
    time, event = rng.exponential(np.exp(-x[:, 0])) + 1, np.ones(200, dtype=bool)
    rest = fit_exactly(CohortLikelihood(x, time, event), 0.0)
    whole = fit_exactly(
        CohortLikelihood(np.vstack([x, [extreme, 1]]), np.append(time, 0.5), np.append(event, True)), 0.0
    )
    np.testing.assert_allclose(whole.coef, rest.coef, rtol=1e-8)
    np.testing.assert_allclose(whole.covariance, rest.covariance, rtol=1e-7)
    assert whole.log_likelihood == pytest.approx(rest.log_likelihood, abs=1e-7)
    assert not whole.diverging.any()
    assert whole.certificate is not None or extreme > 1e7


@pytest.mark.parametrize("offset", [1e9, -1e9])
def test_one_far_column_is_centred_and_keeps_its_digits(offset):
    x, *rest = random_cohort(0, 41)
    x, beta = np.round(8 * x) / 8, np.array([0.7, -0.4])
    near, far = CohortLikelihood(x, *rest), CohortLikelihood(x + np.array([offset, 0]), *rest)
    np.testing.assert_allclose(far.evaluate(beta).gradient, near.evaluate(beta).gradient, rtol=1e-12)
    assert far.reach(np.eye(2)) == pytest.approx(near.reach(np.eye(2)))
    assert far.magnitudes.max() < 2


def test_the_baseline_is_that_of_its_own_coefficients_and_not_of_the_last_pass():
    used, fresh = (CohortLikelihood(*random_cohort(0)) for _ in range(2))
    used.evaluate(np.ones(2))
    np.testing.assert_array_equal(used.jumps(np.zeros(2)).log_jumps, fresh.jumps(np.zeros(2)).log_jumps)


def test_there_is_no_pilot_from_strata_without_events():
    strata = np.arange(12_000) // 2
    likelihood = CohortLikelihood(np.arange(12_000.0)[:, None] % 7, np.ones(12_000), strata % 6 == 1, strata)
    assert likelihood.pilot() is None
