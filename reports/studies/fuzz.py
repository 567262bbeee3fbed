"""The study behind `coxcert fuzz`: the check of a user's function as results.json."""

from dataclasses import asdict

from ...checks.conformance.findings import Result
from ..document import Json, header


def describe_check(result: Result, target: str, *, fitter: bool, extras: dict[str, bool], seed: int) -> Json:
    """A number that is not finite becomes null; a failure's `detail` names it."""
    convention = result.convention
    return {
        **header("fuzz", seed, ("mpmath",)),
        "target": target,
        "checked": "fitter" if fitter else "loss",
        **extras,
        "passed": result.passed,
        "convention": None if convention is None else asdict(convention) | {"description": str(convention)},
        "cohorts": result.cohorts,
        "complete": result.complete,
        "coverage": asdict(result.coverage) | {"description": result.coverage.lines()},
        "checked_gradient": result.checked_gradient,
        "failures": [asdict(failure) for failure in result.failures],
    }
