"""A large fit, by a pilot and cheap passes, is that of Newton's method from zero, and needs few passes."""

import threading
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from threadpoolctl import threadpool_info, threadpool_limits

from coxcert import CoxPH, Reference
from coxcert.cohorts.support.allowed_cores import sharing_out
from coxcert.cohorts.synthetic import simulate
from coxcert.solver.exact import by_sampling
from coxcert.solver.exact import fit as exact_fit
from coxcert.solver.exact.newton import as_fit, fit_from_zero, start_at_zero
from coxcert.solver.exact.passes.nested import binned
from coxcert.solver.exact.passes.nested.binned import BinnedLikelihood
from coxcert.solver.exact.passes.nested.careful import CohortLikelihood
from coxcert.solver.exact.rows import matrices, pilot, radix_sort
from coxcert.solver.exact.rows.layout import sort_rows
from coxcert.solver.exact.rows.pilot import pilot_rows, subsample
from coxcert.solver.numerics.arrays import running_sum
from coxcert.solver.numerics.threads import each, threads

ROWS = 12_000
X, TIME, EVENT = simulate(ROWS, 4, 0.6, 0.4, 0)
RNG = np.random.default_rng(0)


def with_column(values):
    return np.column_stack([X, values])


LAYOUTS = ["rows", "some columns", "columns"]


def stored(x, layout):
    """In parts of 40 rows or a quarter of all."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(matrices, "PART_ROWS", max(40, len(x) // 4))
        if layout == "some columns":
            return matrices.RowMajor(np.column_stack([1e90 + x[:, 0], x[:, ::-1], x[:, 0]]), range(x.shape[1], 0, -1))
        return matrices.RowMajor(x) if layout == "rows" else matrices.ColumnMajor(list(x.T.copy()))


@settings(max_examples=200)
@given(
    st.integers(0, 10**6),
    st.booleans(),
    st.sampled_from([1, 2, 7, 500]),
    st.sampled_from([1, 300]),
    st.sampled_from(LAYOUTS),
)
def test_the_binned_pass_is_the_ordinary_one(seed, efron, block, stretch, layout):
    rng = np.random.default_rng(seed)
    time, event = (
        rng.integers(rng.choice([2, 9, 900]), size=150).astype(float),
        np.append(True, rng.random(149) < rng.random()),
    )
    strata, weights = rng.integers(rng.choice([1, 4, 40]), size=150), rng.uniform(0.5, 2, 150) if seed % 2 else None
    columns, beta = (stored(X[:150], layout), time, event, strata, weights), stretch * rng.normal(size=4) / 3
    cohort = CohortLikelihood(*columns, efron=efron)
    with pytest.MonkeyPatch.context() as patch:
        for module in (binned, matrices):
            patch.setattr(module, "long_rows", lambda columns: block)
        for limit in ("CACHED_CELLS", "CACHED_BINS"):
            patch.setattr(matrices, limit, 10**6 * (seed % 4 < 2))
        quick = BinnedLikelihood(*columns, efron=efron)
        for ours, expected in zip(quick.evaluate(beta), cohort.evaluate(beta), strict=True):
            np.testing.assert_allclose(ours, expected, rtol=1e-10, atol=1e-10)
    assert quick.null_value() == pytest.approx(cohort.null_value())
    # The first and the last of these reuse the pass before them.
    for point, hessian in ((beta, True), (0 * beta, False), (0 * beta, True)):
        for ours, expected in zip(*(own.evaluate(point, hessian=hessian) for own in (quick, cohort)), strict=True):
            np.testing.assert_allclose(ours, expected, rtol=1e-10, atol=1e-10)


def gives_way(beta, *columns, **options):
    """Whether the binned pass hands over to the ordinary one. Either way, the results must be the ordinary ones."""
    cohort, quick = CohortLikelihood(*columns, **options), BinnedLikelihood(*columns, **options)
    for ours, right in zip(quick.evaluate(beta), cohort.evaluate(beta), strict=True):
        np.testing.assert_allclose(ours, right, rtol=1e-10, atol=1e-9)
    np.testing.assert_allclose(quick.jumps(beta).log_jumps, cohort.jumps(beta).log_jumps, atol=1e-10)
    return quick._is_careful


@pytest.mark.parametrize("efron", [False, True])
@pytest.mark.parametrize("strata", [None, np.arange(600) % 7])
@pytest.mark.parametrize("time", [TIME[:600], np.ceil(9 * TIME[:600])], ids=["distinct", "tied"])
def test_on_an_ordinary_cohort_the_binned_pass_does_the_work_itself(efron, strata, time, block_size):
    assert not gives_way(np.full(4, 0.3), X[:600], time, EVENT[:600], strata, efron=efron)


@pytest.mark.parametrize(("strata", "limit"), [(None, 1e120), (np.arange(600) % 9, 1e120), (np.arange(600) % 10, 1e8)])
@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize("beyond", [False, True])
def test_the_binned_pass_gives_way_when_one_weight_is_out_of_range(strata, limit, sign, beyond, monkeypatch):
    monkeypatch.setattr(binned, "MAX_STRATA", 9)
    weights = np.where(np.arange(600) == 0, (limit * (30 if beyond else 1 / 30)) ** sign, 1)
    cohort = BinnedLikelihood(X[:600], np.arange(600.0), np.arange(600) >= 0, strata, weights)
    assert (cohort._pass_at(np.zeros(4)) is None) == beyond


@pytest.mark.parametrize("efron", [False, True])
def test_a_heavy_stratum_takes_no_digits_from_the_next(efron):
    strata, time = np.arange(600) % 7, np.ceil(9 * TIME[:600])
    x, beta = X[:600] + np.outer(strata % 2, [150, 0, 0, 0]), np.full(4, 0.5)
    quick, careful = (kind(x, time, EVENT[:600], strata, efron=efron) for kind in (BinnedLikelihood, CohortLikelihood))
    assert quick._pass_at(beta).apart
    for ours, expected in zip(*(own.evaluate(beta, hessian=False) for own in (quick, careful)), strict=True):
        np.testing.assert_allclose(ours, expected, rtol=1e-10, atol=1e-9)


@pytest.mark.parametrize(("offset", "expected"), [(5, False), (40, True)])
def test_the_binned_pass_gives_way_when_one_columns_hessian_would_cancel(offset, expected):
    strata = np.arange(600) % 2
    x = X[:600] + np.outer(strata, [0, offset, 0, 0])
    assert gives_way(np.full(4, 0.1), x, TIME[:600], EVENT[:600], strata) == expected


@pytest.mark.parametrize(("difference", "expected"), [(0, False), (1e-4, True), (1e-1, False)])
def test_the_binned_pass_gives_way_when_columns_are_all_but_collinear(difference, expected):
    x = X[:600].copy()
    x[:, 3] = x[:, 0] + difference * x[:, 3]
    assert gives_way(np.full(4, 0.1), x, TIME[:600], EVENT[:600]) == expected


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("strata", [None, np.arange(ROWS) % 3])
@pytest.mark.parametrize("time", [TIME, np.ceil(50 * TIME)], ids=["distinct", "tied"])
def test_the_rough_pass_is_close_to_the_exact_one(layout, strata, time):
    cohort, beta = BinnedLikelihood(stored(X, layout), time, EVENT, strata, efron=True), np.full(4, 0.3)
    rough, exact = cohort.evaluate_roughly(beta), cohort.evaluate(beta)
    assert rough.value == pytest.approx(exact.value, rel=1e-13)
    assert np.abs(np.linalg.solve(exact.hessian, rough.gradient - exact.gradient)).max() < 1e-6
    assert 1e-9 < np.abs(np.linalg.solve(exact.hessian, rough.hessian) - np.eye(4)).max() < 3e-3


@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_there_is_no_rough_pass_beyond_the_range_of_float32(scale):
    cohort = BinnedLikelihood(X * [1, 1, scale, 1], TIME, EVENT)
    assert cohort.evaluate_roughly(np.zeros(4)) is None


@pytest.mark.parametrize("strata", [None, np.arange(ROWS) % 100, np.arange(ROWS) // 2], ids=["none", "many", "pairs"])
@pytest.mark.parametrize("rare", ["ones", "zeros", "difference", "outliers"])
def test_the_pilot_keeps_the_rows_that_are_unlike_the_others(rare, strata):
    marked = np.isin(np.arange(ROWS), [7, 4001, 9998])
    tailed = np.random.default_rng(1).lognormal(0, 1.5, ROWS)
    column = {"ones": marked, "zeros": ~marked, "difference": X[:, 0] + marked, "outliers": tailed + 1e3 * marked}[rare]
    chosen, (*_, weights) = subsample(matrices.RowMajor(with_column(column)), TIME, EVENT, strata, None)
    assert marked[chosen].sum() == 3
    assert len(chosen) < ROWS / 4
    assert np.average(EVENT[chosen], weights=weights) == pytest.approx(EVENT.mean(), abs=0.06)


@pytest.mark.parametrize(
    ("count", "where", "sampled"), [(40, 1, 40), (320, 1, 32), (3000, 1, 75), (320, np.arange(ROWS) % 10 > 0, 320)]
)
def test_the_pilot_samples_some_of_many_strata_unless_those_lack_events(count, where, sampled):
    strata, event = np.arange(ROWS) % count, EVENT & np.bool_(where)
    chosen, weights = pilot_rows(event, strata, 300)
    assert 250 <= len(chosen) <= 300
    assert len(set(strata[chosen])) <= sampled < 2 * len(set(strata[chosen]))
    assert np.average(event[chosen], weights=weights) == pytest.approx(event.mean(), abs=0.06)


@settings(max_examples=200)
@given(
    st.integers(0, 10**6),
    st.sampled_from([1e-300, 1, 1e50]),
    st.sampled_from([0, 2, 9, 17]),
    st.sampled_from([1, 1e12]),
)
def test_the_radix_sort_is_a_sort(seed, scale, digits, outlier):
    rng = np.random.default_rng(seed)
    time = np.round(rng.exponential(size=3000), digits) * scale
    time[0] *= outlier
    # One time that the sample misses and the coarse keys cannot tell apart.
    time[1] = time[2] * (1 - 1e-9)
    strata = rng.geometric(rng.choice([1, 0.5, 0.001]), 3000)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(radix_sort, "CHUNK_ROWS", 300 if seed % 2 else 3000)
        order, _, is_new = sort_rows(time, strata if strata.max() > 1 else None, rng.random(3000) < 0.5)
    assert len(set(order)) == 3000
    assert list(zip(strata[order], -time[order], strict=True)) == sorted(zip(strata, -time, strict=True))
    assert list(is_new) == [True, *((-np.diff(time[order]) > 0) | (np.diff(strata[order]) > 0))]


@pytest.mark.parametrize("count", [1, 2, 30])
@pytest.mark.parametrize("stray", [False, True])
def test_heavy_ties_are_sorted_in_one_step_unless_two_times_share_a_cell(count, stray, monkeypatch):
    time, strata, full_sorts = np.ceil(9 * TIME), np.arange(ROWS) % count, []
    time[1] += 1e-9 * stray
    monkeypatch.setattr(radix_sort, "_sort", lambda keys, sort=radix_sort._sort: full_sorts.append(1) or sort(keys))
    order = sort_rows(time, strata if count > 1 else None, np.arange(ROWS) == 1)[0]
    assert bool(full_sorts) == stray
    np.testing.assert_array_equal(order, np.lexsort((np.arange(ROWS) == 1, -time, strata)))


FIRST = np.arange(ROWS) == np.argmin(np.where(EVENT, TIME, np.inf))


def with_effect(column, effect):
    return {"x": with_column(column), "time": TIME * np.exp(-effect * column / 1.5)}


# Each with the most exact Hessians of all the rows that it may take without a ridge.
COHORTS = {
    "plain": (1, {}),
    "heavy ties": (1, {"time": np.ceil(2 * TIME), "efron": True}),
    "few strata and weights": (1, {"strata": RNG.integers(3, size=ROWS), "weights": RNG.uniform(0.1, 3, ROWS)}),
    "a hundred strata": (1, {"strata": np.arange(ROWS) % 100}),
    "matched pairs": (2, {"strata": np.arange(ROWS) // 2}),
    "separate columns": (1, {"x": stored(X + np.array([0, 20, 1e6, 0]), "columns"), "strata": np.arange(ROWS) % 3}),
    "some columns": (1, {"x": stored(X, "some columns")}),
    "uncentred": (1, {"x": X + 1e6}),
    "off-centre": (1, {"x": X + 50}),
    "collinear": (1, {"x": with_column(X[:, 0] - X[:, 1])}),
    "rare column": (2, {"x": with_column(np.isin(np.arange(ROWS), np.flatnonzero(EVENT)[[101, 1001, 2003]]))}),
    "log-normal": (2, with_effect(RNG.lognormal(0, 1.5, ROWS), 0.1)),
    "strong effects": (2, with_effect(X[:, 0] ** 2 + X[:, 1] * X[:, 2], 3)),
    "extreme value": (20, {"x": with_column(-np.log(TIME) / 9 + RNG.normal(size=ROWS) + 1e5 * FIRST)}),
    "extreme value at the end": (
        20,
        {"x": with_column(-np.log(TIME) / 9 + RNG.normal(size=ROWS) + 1e5 * (TIME.max() == TIME))},
    ),
    "separation": (3, {"x": with_column(~EVENT & (RNG.random(ROWS) < 0.2))}),
}


@pytest.mark.parametrize("name", COHORTS)
@pytest.mark.parametrize("ridge", [0.0, 0.01])
def test_a_large_fit_is_newtons_from_zero_with_few_hessians(name, ridge):
    most, changes = COHORTS[name]
    columns, hessians = {"x": X, "time": TIME, "event": EVENT} | changes, []
    likelihood, expected = BinnedLikelihood(**columns), fit_from_zero(CohortLikelihood(**columns), ridge)

    def counted(beta, *, hessian=True, evaluate=likelihood.evaluate):
        hessians.append(hessian)
        return evaluate(beta, hessian=hessian)

    likelihood.evaluate = counted
    fit = exact_fit.fit_exactly(likelihood, ridge)
    jumps = likelihood.jumps(fit.coef).log_jumps
    assert ridge or sum(hessians) <= most
    assert (list(fit.kept), list(fit.diverging)) == (list(expected.kept), list(expected.diverging))
    assert (fit.certificate is None) == (expected.certificate is None)
    # A coefficient on its way to infinity stops anywhere.
    finite = ~expected.diverging
    np.testing.assert_allclose(fit.coef[finite], expected.coef[finite], rtol=1e-9, atol=1e-10)
    np.testing.assert_allclose(np.diag(fit.covariance)[finite], np.diag(expected.covariance)[finite], rtol=1e-8)
    assert (fit.log_likelihood, fit.null_log_likelihood) == pytest.approx(
        (expected.log_likelihood, expected.null_log_likelihood), rel=1e-12
    )
    np.testing.assert_allclose(jumps, likelihood.loss(fit.coef)[2].log_hazards, rtol=0, atol=1e-7)
    if fit.certificate is not None:
        assert np.linalg.norm(fit.coef - expected.coef) <= fit.certificate.distance + expected.certificate.distance


def awkward_column(rng):
    rare = rng.random(ROWS) < 10 ** rng.uniform(-3.5, -1)
    kinds = rng.normal(size=ROWS) + 1e3, rare, ~rare, rng.lognormal(0, 2, ROWS), rng.standard_cauchy(ROWS), X[:, 0]
    return kinds[rng.integers(len(kinds))] * rng.choice([1, 1, 1e-8, 1e8])


@pytest.mark.parametrize("seed", range(30))
def test_any_mixture_of_awkward_columns_is_within_its_certificate_of_the_fit_from_zero(seed):
    rng = np.random.default_rng(seed)
    x = np.column_stack([X[:, 0], *(awkward_column(rng) for _ in range(4))])
    effects = rng.normal(size=5) * rng.choice([0, 0.3, 3]) / np.maximum(x.std(axis=0), np.ptp(x, axis=0) / 30 + 1e-20)
    ranks = np.argsort(np.argsort(np.log(TIME) - (x - x[0]) @ effects)) // rng.choice([1, 200])
    columns = x, ranks.astype(float), EVENT, np.arange(ROWS) % rng.choice([1, 5, 2000])
    fit = exact_fit.fit_exactly(BinnedLikelihood(*columns, efron=seed % 2 == 1), 0.0)
    expected = fit_from_zero(CohortLikelihood(*columns, efron=seed % 2 == 1), 0.0)
    assert (list(fit.kept), fit.certificate is None) == (list(expected.kept), expected.certificate is None)
    assert fit.log_likelihood == pytest.approx(expected.log_likelihood, abs=1e-6)
    if fit.certificate is not None:
        errors = (np.abs(fit.coef - expected.coef) / np.sqrt(np.diag(expected.covariance)))[fit.kept]
        assert errors.max() <= fit.certificate.standard_errors + expected.certificate.standard_errors


def test_a_column_that_is_redundant_in_the_pilot_alone_is_kept():
    columns = with_column(X[:, 0] + 3e-3 * (np.arange(ROWS) == np.flatnonzero(EVENT)[101])), TIME, EVENT
    likelihood = BinnedLikelihood(*columns)
    assert not start_at_zero(likelihood.pilot(), 0.0)[0].kept.all()
    fit, expected = exact_fit.fit_exactly(likelihood, 0.0), fit_from_zero(CohortLikelihood(*columns), 0.0)
    assert fit.kept.all()
    assert np.linalg.norm(fit.coef - expected.coef) <= fit.certificate.distance + expected.certificate.distance < 0.01


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("effect", [0.05, 0.5])
def test_a_heavy_tail_that_the_pilot_misses_causes_no_overflow(seed, effect, monkeypatch):
    monkeypatch.setattr(pilot, "_leverages", lambda x, sample: None)
    column = np.random.default_rng(seed).lognormal(0, 3, ROWS)
    columns = with_column(column), TIME * np.exp(-np.minimum(effect * column, 9)), EVENT
    np.testing.assert_allclose(
        exact_fit.fit_exactly(BinnedLikelihood(*columns), 0.0).coef,
        fit_from_zero(CohortLikelihood(*columns), 0.0).coef,
        rtol=1e-8,
    )


@pytest.mark.parametrize("distance", [1e-9, 1e-6, 1e-3])
@pytest.mark.parametrize("ridge", [0.0, 0.2])
def test_the_certificate_after_a_step_without_a_pass_is_true(distance, ridge):
    x, time, event = np.exp(X[:60, :2]), TIME[:60], EVENT[:60]
    optimum = Reference(time, event, rounded=False).optimum(x, ridge)
    objective, _, null = start_at_zero(CohortLikelihood(x, time, event), ridge)
    fit = as_fit(objective, objective.at(optimum.astype(float) + distance), null, last_step=True)
    assert np.linalg.norm((fit.coef - optimum).astype(float)) <= fit.certificate.distance < 1e4 * distance**2 + 1e-12


def test_long_running_sums_are_right():
    terms = RNG.integers(100, size=123_457).astype(float)
    np.testing.assert_array_equal(running_sum(terms[::-1]), np.cumsum(terms[::-1]))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("cached", [0, 10**7])
def test_threads_change_no_digit(layout, cached, monkeypatch):
    monkeypatch.setattr(matrices, "CACHED_CELLS", cached)
    monkeypatch.setattr(radix_sort, "CHUNK_ROWS", 1000)
    fits = []
    for count in (1, 3):
        with threads(count):
            fits.append(exact_fit.fit_exactly(BinnedLikelihood(stored(X, layout), TIME, EVENT), 0.0))
    np.testing.assert_equal(*map(vars, fits))


def test_a_fit_takes_only_the_threads_that_blas_may_use_and_gives_them_back():
    for allowed in (1, 2):
        with threadpool_limits(allowed):
            with sharing_out(10**6, 20):
                assert (next(each(lambda _: threading.get_ident(), [0])) == threading.get_ident()) == (allowed == 1)
            assert {library["num_threads"] for library in threadpool_info()} == {allowed}


@pytest.mark.parametrize("form", ["frame", "view of rows", "column-major", "strata column"])
def test_the_users_columns_are_read_in_place(form):
    x, *y = simulate(100_000, 30, 0.0, 0.9, 0)
    given, strata = {
        "frame": (pd.DataFrame(dict(enumerate(x.T))), None),
        "view of rows": (pd.DataFrame(x, copy=False), None),
        "column-major": (np.asfortranarray(x), None),
        "strata column": (np.insert(x, 4, 7, axis=1), 4),
    }[form]
    expected = CoxPH().fit(x, y)
    tracemalloc.start()
    model = CoxPH(strata=strata).fit(given, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.9 * x.nbytes
    np.testing.assert_allclose(model.summary(), expected.summary(), rtol=1e-8, atol=1e-12)
    model.coef_ = expected.coef_
    np.testing.assert_array_equal(expected.predict(x), model.predict(given))


def test_softplus_reads_only_sampled_rows_of_a_memory_map(tmp_path, monkeypatch):
    x, time, event = simulate(30_000, 100, 0.0, 0.98, 0)
    np.save(tmp_path / "x.npy", x + 500)
    stored, reads, certifying = np.load(tmp_path / "x.npy", mmap_mode="r"), [], [True]

    class Watched(np.memmap):
        def take(self, rows, axis):
            reads.extend([] if certifying[0] else [rows.size])
            return np.asarray(self).take(rows, axis)

        def __array_ufunc__(self, ufunc, method, *inputs, **options):
            assert certifying[0]
            return getattr(ufunc, method)(*(np.asarray(value) for value in inputs), **options)

    def advance(self, updates, original=by_sampling.Iteration.advance):
        certifying[0] = False
        original(self, updates)
        certifying[0] = True

    monkeypatch.setattr(by_sampling.Iteration, "advance", advance)
    tracemalloc.start()
    model = CoxPH(method="softplus", tol=1).fit(stored.view(Watched), (time, event))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert set(reads) == {by_sampling.BATCH}
    assert peak < x.nbytes / 2
    assert np.linalg.norm(model.coef_ - CoxPH().fit(x, (time, event)).coef_) <= model.certificate_.distance
