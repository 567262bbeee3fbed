"""Cohorts whose covariates are those of a registry, and not normal ones. Each has 20 columns and about 70% events."""

import numpy as np

from coxcert.cohorts.datasets import load_cohort

COLUMNS = 20


def normal(rng, rows):
    return rng.normal(size=(rows, COLUMNS)), rng.normal(size=COLUMNS) * 0.5 / COLUMNS**0.5


def binary(rng, rows):
    """Prevalences from a half down to 1 in 10,000."""
    return rng.random((rows, COLUMNS)) < np.geomspace(0.5, 1e-4, COLUMNS), rng.normal(size=COLUMNS) * 0.5


def category(rng, rows):
    """One category, whose rarest of 21 levels has 1 row in 5,000."""
    shares = np.geomspace(1, 6e-4, COLUMNS + 1)
    levels = rng.choice(COLUMNS + 1, rows, p=shares / shares.sum())
    return levels[:, None] == np.arange(1, COLUMNS + 1), rng.normal(size=COLUMNS) * 0.5


def log_normal(rng, rows):
    x = rng.lognormal(0, 1.5, (rows, COLUMNS))
    return x, rng.normal(size=COLUMNS) * 0.5 / COLUMNS**0.5 / x.std(axis=0)


def strong_effects(rng, rows):
    """The linear predictor has a standard deviation of about 5."""
    x, beta = normal(rng, rows)
    return x, 10 * beta


def mixture(rng, rows):
    parts = [shape(rng, rows) for shape in (normal, binary, category, log_normal)]
    return np.column_stack([x[:, 3::4] for x, _ in parts]), np.concatenate([beta[3::4] for _, beta in parts])


def with_outcomes(shape):
    def cohort(rng, rows):
        x, beta = shape(rng, rows)
        x = np.ascontiguousarray(x, dtype=float)
        failure = rng.exponential(size=rows) * np.exp(-x @ beta)
        censoring = rng.exponential(3.4 * np.median(failure), rows)
        return x, np.minimum(failure, censoring), failure <= censoring

    return cohort


def separated(rng, rows):
    """One column marks 1 subject in 1,000, and none of those has an event."""
    x, time, event = with_outcomes(normal)(rng, rows)
    x[:, -1] = rng.random(rows) < 1e-3
    return x, time, event & (x[:, -1] == 0)


def support2(rng, rows):
    """The real cohort's rows, drawn with replacement. Its days are spread out, so that no times are tied."""
    x, time, event = load_cohort("support2")
    drawn = rng.integers(len(x), size=rows)
    return x[drawn], time[drawn] + rng.random(rows), event[drawn]


SHAPES = {
    **{own.__name__: with_outcomes(own) for own in (normal, binary, category, log_normal, strong_effects, mixture)},
    "support2": support2,
    "separated": separated,
}
