"""(start, stop] rows: the sums over ranges, the pass against the 50-digit reference, and the fit."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coxcert import Reference
from coxcert.checks.strategies import cohort_arrays
from coxcert.cohorts.synthetic import simulate
from coxcert.solver.exact import fit as exact_fit
from coxcert.solver.exact.newton import fit_from_zero
from coxcert.solver.exact.passes.intervals import cover, laws
from coxcert.solver.exact.passes.intervals.likelihood import IntervalLikelihood
from coxcert.solver.exact.passes.nested.careful import CohortLikelihood

TIES = st.sampled_from(["breslow", "efron"])


def likelihood_of(cohort, ties, x=None):
    """Ranks for times, since the reference compares them exactly."""
    entry, time = np.unique([cohort.entry, cohort.time], return_inverse=True)[1].reshape(2, -1).astype(float)
    x = cohort.X if x is None else x
    return IntervalLikelihood(x, time, cohort.event, cohort.strata, cohort.weights, entry, efron=ties == "efron")


def reference_of(cohort, ties):
    return Reference(cohort.time, cohort.event, ties, strata=cohort.strata, weights=cohort.weights, entry=cohort.entry)


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.sampled_from([1, 2, 5, 33, 64, 700]), st.sampled_from([1, 2, 4, 32]))
def test_sums_over_ranges_keep_every_digit_whatever_the_sizes(seed, places, width):
    rng = np.random.default_rng(seed)
    first = rng.integers(places + 1, size=200)
    last = np.minimum(first + rng.integers(rng.choice([2, 9, 2 * places], size=200)), places)
    covers = (first[:, None] <= np.arange(places)) & (np.arange(places) < last[:, None])
    of_rows, of_places = np.exp(rng.normal(0, 60, (200, 2))), np.exp(rng.normal(0, 60, (places, 2)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cover, "FEW_PLACES", 0)
        patch.setattr(cover, "BLOCK_PLACES", width)
        patch.setattr(cover, "RUN", 4)
        ours, weights = cover.Cover(first, last, places), rng.random(200)
        np.testing.assert_allclose(ours.at_places(of_rows, weights), covers.T * weights @ of_rows, rtol=1e-14)
        np.testing.assert_allclose(ours.of_rows(of_places), covers @ of_places, rtol=1e-14)


def test_a_crowded_cell_is_added_up_in_runs():
    rows = 1_000_000
    total = cover.Cover(np.zeros(rows, int), np.ones(rows, int), 1).at_places(np.full((rows, 1), 0.1))
    assert abs(total.item() / 1e5 - 1) < 1000 * np.finfo(float).eps < abs(np.full(rows, 0.1).cumsum()[-1] / 1e5 - 1)


@settings(max_examples=150)
@given(cohort_arrays(min_events=1, strata=True, weights=True, entry=True), TIES)
def test_the_loss_in_any_scores_is_the_references(cohort, ties):
    ours, size = likelihood_of(cohort, ties, cohort.scores[:, None]), 1 + np.ptp(cohort.scores)
    value, hazards = ours.hazards(np.ones(1))
    expected, gradient = reference_of(cohort, ties).loss(cohort.scores)
    allowed = 1e-14 * size * ours.total_weight
    assert value == pytest.approx(expected, abs=allowed)
    np.testing.assert_allclose(hazards.expected - ours.observed, gradient[ours.layout.order], rtol=0, atol=allowed)


@settings(max_examples=150)
@given(
    cohort_arrays(min_events=1, strata=True, weights=True, entry=True, extreme=False),
    TIES,
    st.sampled_from([1, 15, 2000]),
    st.sampled_from([0.0, laws.SAFE_SPAN]),
)
def test_the_pass_is_the_references_by_either_way_of_summing(cohort, ties, stretch, span):
    beta = stretch * np.array([0.7, -0.4])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(laws, "SAFE_SPAN", span)
        ours = likelihood_of(cohort, ties).evaluate(beta)
    for computed, expected in zip(ours, reference_of(cohort, ties).objective(cohort.X, beta), strict=True):
        np.testing.assert_allclose(computed, expected, rtol=1e-10, atol=1e-10)


@pytest.mark.parametrize("ties", ["breslow", "efron"])
@pytest.mark.parametrize("heavy", [40.0, 150.0, 5000.0])
@pytest.mark.parametrize("interval", [(-1, 3), (12, 14), (25, 99)], ids=["early", "midway", "late"])
def test_a_heavy_subject_who_leaves_takes_no_digits(ties, heavy, interval):
    rng = np.random.default_rng(0)
    x, time = np.append(rng.normal(size=60), heavy)[:, None], np.append(rng.integers(1, 30, 60), interval[1]) + 0.0
    entry, event = np.append(time[:-1] - rng.integers(1, 20, 60), interval[0]), np.arange(61) % 4 > 0
    ours = IntervalLikelihood(x, time, event, entry=entry, efron=ties == "efron").evaluate(np.ones(1))
    for computed, expected in zip(ours, Reference(time, event, ties, entry=entry).objective(x, [1]), strict=True):
        np.testing.assert_allclose(computed, expected, rtol=1e-13)


@settings(max_examples=60)
@given(cohort_arrays(min_rows=6, min_events=3, strata=True, weights=True, entry=True), TIES, st.sampled_from([0, 0.1]))
def test_a_certificate_covers_the_references_optimum(cohort, ties, ridge):
    try:
        fit = exact_fit.fit_exactly(likelihood_of(cohort, ties), ridge)
    except exact_fit.NoInformation:
        with pytest.raises(ValueError, match="no single finite optimum"):
            reference_of(cohort, ties).optimum(cohort.X)
        return
    assert fit.certificate is not None or not ridge or np.abs(cohort.X).max() > 10
    if fit.certificate is not None:
        truth = reference_of(cohort, ties).optimum(cohort.X[:, fit.kept], ridge)
        # The truth is rounded to float64 too.
        assert (
            np.linalg.norm(fit.coef[fit.kept] - truth)
            <= fit.certificate.distance + 2e-16 * np.linalg.norm(truth) + 1e-48
        )


@pytest.mark.parametrize("efron", [False, True])
def test_a_large_cohort_cut_into_pieces_has_its_own_fit_by_the_fast_path(efron, monkeypatch):
    x, time, event = simulate(9000, 3, 0.5, 0.3, 0)
    time, strata = np.ceil(time * 3000) if efron else time, np.arange(9000) % 3
    cut = time * np.random.default_rng(0).uniform(0.1, 0.9, 9000)
    whole = fit_from_zero(CohortLikelihood(x, time, event, strata, efron=efron), 0.0)
    monkeypatch.setattr(exact_fit, "fit_from_zero", None)
    pieces = (np.vstack([x, x]), np.append(cut, time), np.append(0 * event, event) > 0, np.append(strata, strata))
    fit = exact_fit.fit_exactly(IntervalLikelihood(*pieces, entry=np.append(0 * cut - 1, cut), efron=efron), 0.0)
    np.testing.assert_allclose(fit.coef, whole.coef, rtol=1e-7)
    np.testing.assert_allclose(fit.covariance, whole.covariance, rtol=1e-7)
    assert fit.certificate.standard_errors < 1e-7


def test_separation_is_named_and_never_certified():
    x, time, event = simulate(200, 2, 0.0, 0.3, 0)
    fit = exact_fit.fit_exactly(IntervalLikelihood(np.column_stack([x, ~event]), time, event, entry=time / 3), 0.0)
    assert (fit.certificate, fit.diverging.tolist()) == (None, [False, False, True])


def test_a_column_that_only_follows_the_time_is_left_out():
    x, _, event = simulate(200, 2, 0.0, 0.3, 0)
    period = np.arange(200.0) % 9
    fit = exact_fit.fit_exactly(
        IntervalLikelihood(np.column_stack([x, period / 7]), period + 1, event, entry=period), 0.0
    )
    assert fit.kept.tolist() == [True, True, False] and fit.certificate is not None
