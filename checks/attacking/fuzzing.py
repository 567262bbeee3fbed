"""Draw a claim's instances from a seed, and shrink a failure."""

import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.configuration import set_hypothesis_home_dir, storage_directory
from hypothesis.strategies import SearchStrategy

from ...theory.claim import Claim
from ...theory.instances import Instance
from ..strategies import SHAPES, cox_instances, instances
from ..verdict import Status, judge


class _Violation(Exception):
    """Marks an instance for Hypothesis to shrink."""


class _Enough(BaseException):
    """Ends the run at once: Hypothesis does not catch it."""


_HOME_LOCK = threading.RLock()


@contextmanager
def _scratch_home() -> Iterator[None]:
    """Hypothesis keeps caches in the working directory unless it is given another place. The caller's is put back."""
    with _HOME_LOCK, tempfile.TemporaryDirectory(prefix="coxcert-") as folder:
        home: Any = storage_directory(intent_to_write=False)
        set_hypothesis_home_dir(Path(folder))
        try:
            yield
        finally:
            # Later versions of Hypothesis wrap the path.
            set_hypothesis_home_dir(getattr(home, "path", home))


def _apart(function: Callable[[], None]) -> None:
    """Hypothesis refuses a test within a test. It keeps that state by thread, so a new thread is outside it."""
    if hypothesis.currently_in_test_context():
        with ThreadPoolExecutor(1) as thread:
            thread.submit(function).result()
    else:
        function()


def _run(strategy: SearchStrategy[Instance], count: int, seed: int, visit: Callable[[Instance], None]) -> None:
    settings = hypothesis.settings(
        max_examples=10 * count + 50,  # Different draws can give the same instance.
        phases=(Phase.generate, Phase.shrink),
        database=None,
        deadline=None,
        derandomize=False,
        verbosity=Verbosity.quiet,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )

    def explore() -> None:
        @hypothesis.seed(seed)
        @settings
        @hypothesis.given(strategy)
        def test(instance: Instance) -> None:
            visit(instance)

        with suppress(_Violation, _Enough):
            test()

    with _scratch_home():
        _apart(explore)


def generator_key(claim: Claim) -> tuple[object, ...]:
    """Claims with the same key get the same instances."""
    return (claim.study,) if claim.study else (claim.setting, claim.domain, *claim.hypotheses.values())


KEPT_POOLS = 32
_POOLS: dict[tuple[object, ...], list[Instance]] = {}


def _explore(claim: Claim, count: int, seed: int, inspect: Callable[[Instance], None]) -> list[Instance]:
    """Cox shapes get equal shares: left to itself, Hypothesis can dwell on a few of them."""
    shaped = claim.setting.startswith("cox")
    strategies = [cox_instances(claim, shape=shape) for shape in SHAPES] if shaped else [instances(claim)]
    found: dict[Instance, None] = {}
    quota, failed = 0, False

    def visit(instance: Instance) -> None:
        nonlocal failed
        try:
            inspect(instance)
        except _Violation:
            failed = True
            raise
        found[instance] = None
        if len(found) >= quota and not failed:
            raise _Enough

    for index, strategy in enumerate(strategies):
        quota = count * (index + 1) // len(strategies)
        if len(found) < quota and not failed:
            _run(strategy, quota - len(found), seed * len(SHAPES) + index, visit)
    return list(found)


def draw(claim: Claim, count: int, seed: int) -> list[Instance]:
    """`count` distinct instances, or fewer if the generator repeats itself too often."""
    key = (*generator_key(claim), count, seed)
    if key not in _POOLS:
        if len(_POOLS) >= KEPT_POOLS:
            del _POOLS[next(iter(_POOLS))]
        _POOLS[key] = _explore(claim, count, seed, lambda _: None)
    return _POOLS[key]


def shrink(claim: Claim, count: int, seed: int) -> Instance | None:
    """The smallest violation that Hypothesis reaches from the first one among the same instances."""
    violations: list[Instance] = []

    def inspect(instance: Instance) -> None:
        if judge(claim, instance).status is Status.VIOLATED:
            violations.append(instance)
            raise _Violation

    _explore(claim, count, seed, inspect)
    return violations[-1] if violations else None
