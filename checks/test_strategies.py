"""The public strategies give the shapes they name, and never an inadmissible instance."""

import numpy as np
import pytest
from hypothesis import given, settings

from coxcert.checks.attacking import fuzzing
from coxcert.checks.strategies import SHAPES, cox_instances, instances
from coxcert.checks.verdict import unmet_hypotheses
from coxcert.theory.claims import CLAIMS
from coxcert.theory.instances import from_json, to_json
from coxcert.theory.reference.measure import screened

PROPERTIES = {
    "plain": lambda i, m: m.m >= 2,
    "ties": lambda i, m: m.failure_times <= 2,
    "heavy censoring": lambda i, m: m.m / m.N <= 0.4,
    "single event": lambda i, m: m.m == 1,
    "one group": lambda i, m: m.K == 1,
    "singleton groups": lambda i, m: m.failure_times == m.K,
    "heavy atom": lambda i, m: any(row.count == 1 and row.x[0] * i.beta[0] > 3.99 for row in i.rows),
    "collinear": lambda i, m: np.linalg.matrix_rank([row.x for row in i.rows]) < len(i.beta),
    "many times": lambda i, m: m.failure_times >= 8,
    "many groups": lambda i, m: m.K >= 64,
    "vast": lambda i, m: m.N >= 10**10,
    "extreme scale": lambda i, m: not 1e-5 < m.X < 30 or not any(i.beta) or max(map(abs, i.beta)) >= 30 / 128,
}


@pytest.mark.parametrize("shape", [*SHAPES, "vast"])
def test_shapes(shape):
    @settings(max_examples=5 if shape.startswith("many") else 30)
    @given(cox_instances("4.1/gradient", shape=shape))
    def has_its_shape(instance):
        assert PROPERTIES[shape](instance, screened(instance))
        assert unmet_hypotheses(CLAIMS["4.1/gradient"], screened(instance)) == []

    has_its_shape()


@pytest.mark.parametrize("claim", [c for c in CLAIMS.values() if c.setting != "simulation"], ids=lambda claim: claim.id)
def test_instances_are_admissible_and_survive_json(claim):
    for instance in fuzzing.draw(claim, 50, 0):
        assert unmet_hypotheses(claim, screened(instance)) == []
        assert from_json(to_json(instance)) == instance


def test_the_pool_reaches_the_hard_corners():
    pool = fuzzing.draw(CLAIMS["4.1/gradient"], 300, 0)
    assert min(instance.rho for instance in pool) < 1e-12
    assert max(screened(instance).M for instance in pool) > 1000
    assert sum(screened(instance).failure_times > screened(instance).K for instance in pool) > 100


@pytest.mark.parametrize(
    ("claim", "beyond"),
    [
        ("4.1/gradient", {"K": 63, "failure_times": 63, "kappa": 1e20, "L_q": 1e20}),
        ("A.2/noise", {"K": 63, "kappa": 1e20}),
        ("B.4/gradient", {"kappa": 1e20}),
    ],
)
def test_the_pool_reaches_the_far_regimes(claim, beyond):
    pool = [screened(instance) for instance in fuzzing.draw(CLAIMS[claim], 300, 0)]
    assert [name for name, limit in beyond.items() if not any(getattr(known, name) > limit for known in pool)] == []
    assert min(known.rho for known in pool) < 1e-25


def test_wrong_arguments_are_named():
    with pytest.raises(ValueError, match="unknown shape"):
        cox_instances(shape="round")
    with pytest.raises(ValueError, match="not about Cox"):
        cox_instances("A.3/secant")
    with pytest.raises(ValueError, match="unknown claim"):
        instances("Z.9")
