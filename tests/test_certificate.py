"""The certificate: its formula, its allowance for rounding, and the rows that its radius must not miss."""

from types import SimpleNamespace

import mpmath
import numpy as np
import pytest

from coxcert.solver.exact.certificate import bounds, certify, gradient_noise
from coxcert.solver.exact.fit import fit_exactly
from coxcert.solver.exact.passes.nested.binned import BinnedLikelihood
from coxcert.solver.exact.passes.nested.careful import CohortLikelihood, largest_norm
from coxcert.solver.exact.passes.protocol import Sizes
from coxcert.solver.numerics.arrays import Evaluation, column_lengths
from coxcert.solver.numerics.curvature import EPS, Curvature

needs_long_double = pytest.mark.skipif(np.finfo(np.longdouble).eps > 1e-18, reason="needs an extended float")


def exact_bounds(decrement, reach):
    with mpmath.workdps(60):
        level = mpmath.mpf(reach) * decrement
        return -mpmath.log1p(-level) / reach, (level + (1 - level) * mpmath.log1p(-level)) / mpmath.mpf(reach) ** 2


@pytest.mark.parametrize("level", [1e-14, 1e-9, 9.9e-5, 1.01e-4, 0.01, 0.5, 0.999])
def test_the_bounds_are_those_of_the_claims_and_never_below(level):
    for ours, exact in zip(bounds(level / 7, 7), exact_bounds(level / 7, 7), strict=True):
        assert 1 - 1e-11 <= ours / exact <= 1 + min(level, 1e-4) + 1e-11


@pytest.mark.parametrize("decrement", [0.5, 0.6, np.inf, np.nan])
def test_there_is_no_bound_from_level_one_on(decrement):
    assert bounds(decrement, 2) is None


def stub(sizes, radius, rows=10_000):
    """Rows on a circle of that radius, so that their reach is the transform's longest axis times it."""
    return SimpleNamespace(
        rows=rows,
        total_weight=9.0,
        sizes=lambda beta: sizes,
        reach=lambda transform: radius * np.linalg.norm(transform, 2),
    )


@pytest.mark.parametrize(
    ("slope", "size", "predictors", "correlation", "cancellation", "last_step"),
    [
        (0.01, 0, 0, 0.3, 1, False),
        (0, 1e10, 0, 0.3, 1, False),
        (0, 0, 1e26, 0.3, 1, False),
        (0.01, 0, 0, 0.3, 1e11, False),
        (0.01, 0, 0, 0.3, 1, True),
        (0, 0, 0, 0.3, 1, True),
        (0.001, 0, 0, 0.3, 1e11, True),
        (0.005, 1e9, 1e25, -0.9, 1e10, True),
    ],
)
def test_every_term_of_the_formula(slope, size, predictors, correlation, cancellation, last_step):
    """The middle one of three columns is not kept."""
    hessian, gradient = np.array([[4, correlation], [correlation, 0.25]]), slope * np.array([1, -0.5])
    sizes = Sizes(size * np.array([2.0, 5, 3]), predictors, 3.0, cancellation)
    found = certify(
        stub(sizes, 3),
        np.array([True, False, True]),
        np.ones(2),
        Evaluation(0, gradient, hessian),
        Curvature(hessian),
        last_step=last_step,
    )
    inverse, rounding = np.linalg.inv(hessian), (100 + 3 * 100) * EPS
    longest = np.sqrt(np.linalg.eigvalsh(inverse)[-1])
    noise = rounding * size * np.array([2, 3]) @ np.sqrt(np.diag(inverse)) / 9 + 2.5 * EPS * np.sqrt(predictors / 9)
    doubt, left = 2 * cancellation * rounding / (1 - abs(correlation)), np.sqrt(gradient @ inverse @ gradient)
    shrunk = np.sqrt((1 - doubt) * np.exp(-6 * longest * left * last_step))
    if last_step:
        left = 2 * left * (doubt + np.expm1(6 * longest * left)) + EPS * (1 + abs(inverse @ gradient)) @ [2, 0.5]
    norm, gap = exact_bounds((left + noise) / shrunk, 6 * longest / shrunk)
    expected = [float(value) for value in (norm / shrunk * longest, gap, 3 * norm / shrunk)]
    np.testing.assert_allclose([found.distance, found.gap, found.standard_errors], expected, rtol=1e-7)


def test_the_shortcut_for_the_radius_is_an_upper_bound():
    """Both entries of a row are the largest, and the transform adds them up."""
    hessian = np.array([[1, -0.999999], [-0.999999, 1]])
    curvature, likelihood = Curvature(hessian), stub(Sizes(np.zeros(2), 0, 5.0), np.nan, rows=1)
    radius, gradient = curvature.norm(np.full(2, 5.0)), np.full(2, 9e-11)
    found = certify(likelihood, np.ones(2, bool), np.zeros(2), Evaluation(0, gradient, hessian), curvature)
    assert 1 <= found.standard_errors / 3 / exact_bounds(curvature.norm(gradient), 2 * radius)[0] < 1 + 1e-6


@pytest.mark.parametrize(("least", "certified"), [(4.1, True), (3.9, False), (0, False), (-1, False)])
def test_a_hessian_that_rounding_may_have_halved_certifies_nothing(least, certified):
    correlation = 1 - least * 400 * EPS
    hessian = np.array([[1, correlation], [correlation, 1]])
    here, likelihood = Evaluation(0, np.zeros(2), hessian), stub(Sizes(np.zeros(2), 0, 1.0), 1)
    assert (certify(likelihood, np.ones(2, bool), np.zeros(2), here, Curvature(hessian)) is not None) == certified


def extended(x, time, event, beta):
    """The gradient and the Hessian per event in extended precision, for distinct times."""
    order = np.argsort(-time)
    x, event = x[order].astype(np.longdouble), event[order]
    risks = np.exp(x @ beta.astype(np.longdouble))
    totals = np.cumsum(risks)
    means = np.cumsum(risks[:, None] * x, axis=0) / totals[:, None]
    mixture = risks * np.cumsum((event / totals)[::-1])[::-1]
    hessian = (x.T * mixture) @ x - means[event].T @ means[event]
    return (means - x)[event].mean(axis=0), (hessian / event.sum()).astype(float)


@needs_long_double
@pytest.mark.parametrize(("rows", "spread"), [(5000, False), (5000, True), (12_000, True)])
def test_the_allowance_covers_the_rounding_of_a_column_with_four_carriers(rows, spread):
    certified = 0
    for seed in range(25):
        rng = np.random.default_rng(seed)
        x = np.isin(np.arange(rows), rng.choice(rows, 4, replace=False))[:, None] * 1.0
        x = np.column_stack([x, rng.normal(size=rows)]) if spread else x
        time, event = rng.permutation(rows) + 1.0, rng.random(rows) < 0.8
        likelihood = CohortLikelihood(x, time, event)
        if (fit := fit_exactly(likelihood, 0.0)).certificate is None:
            continue
        gradient, hessian = extended(x, time, event, fit.coef)
        curvature, certified = Curvature(hessian), certified + 1
        for one in (likelihood, BinnedLikelihood(x, time, event)):
            error = one.evaluate(fit.coef, hessian=False).gradient / event.sum() - gradient
            assert curvature.norm(error.astype(float)) <= gradient_noise(one, one.sizes(fit.coef), curvature.root)
        assert np.linalg.norm(curvature.solve(gradient.astype(float))) <= fit.certificate.distance < 1e-9
    assert certified > 20


@pytest.mark.parametrize("place", [0, 1023, 1024, 30_000, 49_999])
def test_the_radius_finds_the_furthest_row_in_any_block(place):
    x = np.random.default_rng(0).random((50_000, 40))
    x[place] += 9
    transform = np.random.default_rng(1).normal(size=(40, 3))
    assert largest_norm(x, x[7], transform) == pytest.approx(np.linalg.norm((x[place] - x[7]) @ transform))


def test_a_large_cohort_whose_separated_rows_come_first_is_not_certified():
    rng = np.random.default_rng(0)
    x, event = rng.normal(size=200_000), rng.random(200_000) < 0.7
    protected = ~event & (np.arange(200_000) < 100)
    fit = fit_exactly(CohortLikelihood(np.column_stack([x, protected]), rng.exponential(np.exp(-x)), event), 0.0)
    assert (fit.certificate, list(fit.diverging)) == (None, [False, True])


@pytest.mark.parametrize("shape", [(1, 1), (50, 20), (103, 20), (7, 1500)])
def test_the_columns_lengths_take_in_every_row(shape):
    x = np.random.default_rng(0).normal(size=shape)
    np.testing.assert_allclose(column_lengths(x), np.linalg.norm(x, axis=0), rtol=1e-14)
