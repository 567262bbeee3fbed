"""The solver against the reference."""

import pytest
from hypothesis import given

from coxcert.checks.agreement import solver_measures
from coxcert.checks.agreement.with_reference import TOLERANCE, check_agreement, discrepancies
from coxcert.checks.strategies import cox_instances


@given(cox_instances())
def test_agreement_without_hypotheses(instance):
    assert {name: error for name, error in discrepancies(instance).items() if not error <= TOLERANCE} == {}


def test_agreement_on_the_claims_instances():
    result = check_agreement(300, 0)
    assert result["agrees"], result["errors"]


@pytest.mark.parametrize("function", ["exact_objective", "grouped_objective", "profile_parts"])
def test_an_error_in_the_eighth_digit_is_noticed(monkeypatch, function):
    original = getattr(solver_measures, function)

    def slightly_wrong(*arguments, **options):
        result = original(*arguments, **options)
        return result._replace(hessian=result.hessian * (1 + 1e-7))

    monkeypatch.setattr(solver_measures, function, slightly_wrong)
    assert not check_agreement(20, 0)["agrees"]
