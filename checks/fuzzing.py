"""Draw a claim's instances from a seed, and shrink a failure."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.configuration import set_hypothesis_home_dir

from ..theory.claim import Claim
from ..theory.instances import Instance
from .strategies import instances
from .verdict import Status, judge


class _Violation(Exception):
    """Marks an instance for Hypothesis to shrink."""


class _Enough(BaseException):
    """Ends the run at once: Hypothesis does not catch it."""


@contextmanager
def _scratch_home() -> Iterator[None]:
    """Hypothesis keeps caches in the working directory unless it is given another place."""
    with tempfile.TemporaryDirectory(prefix="coxcert-") as folder:
        set_hypothesis_home_dir(Path(folder))
        try:
            yield
        finally:
            set_hypothesis_home_dir(None)


def _run(claim: Claim, count: int, seed: int, visit: Callable[[Instance], None]) -> None:
    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=3 * count + 20,  # Different draws can give the same instance.
        phases=(Phase.generate, Phase.shrink),
        database=None,
        deadline=None,
        derandomize=False,
        verbosity=Verbosity.quiet,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    @hypothesis.given(instances(claim))
    def test(instance: Instance) -> None:
        visit(instance)

    with _scratch_home(), suppress(_Violation, _Enough):
        test()


def generator_key(claim: Claim) -> tuple[object, ...]:
    """Claims with the same key get the same instances."""
    return (claim.study,) if claim.study else (claim.setting, claim.domain, *claim.hypotheses.values())


KEPT_POOLS = 32
_POOLS: dict[tuple[object, ...], list[Instance]] = {}


def draw(claim: Claim, count: int, seed: int) -> list[Instance]:
    """`count` distinct instances, or fewer if the generator repeats itself too often."""
    key = (*generator_key(claim), count, seed)
    if key not in _POOLS:
        found: dict[Instance, None] = {}

        def visit(instance: Instance) -> None:
            found[instance] = None
            if len(found) >= count:
                raise _Enough

        _run(claim, count, seed, visit)
        if len(_POOLS) >= KEPT_POOLS:
            del _POOLS[next(iter(_POOLS))]
        _POOLS[key] = list(found)
    return _POOLS[key]


def shrink(claim: Claim, count: int, seed: int) -> Instance | None:
    """The smallest violation that Hypothesis reaches from the first one among the same instances."""
    violations: list[Instance] = []

    def visit(instance: Instance) -> None:
        if judge(claim, instance).status is Status.VIOLATED:
            violations.append(instance)
            raise _Violation

    _run(claim, count, seed, visit)
    return violations[-1] if violations else None
