"""Draw a claim's instances from a seed, and shrink a failure."""

import random
import tempfile
import threading
from collections.abc import Callable, Container, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import cycle, islice
from pathlib import Path
from typing import Any, NamedTuple

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.configuration import set_hypothesis_home_dir, storage_directory
from hypothesis.strategies import SearchStrategy

from ...theory.claim import Claim
from ...theory.instances import Instance
from ..strategies import any_shape
from ..verdict import Status, judge
from .generators import Draw, generate, shares


class _Violation(Exception):
    """Marks an instance for Hypothesis to shrink."""


class Exploration(NamedTuple):
    seen: int
    failure: Instance | None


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
        max_examples=count,
        phases=(Phase.generate, Phase.shrink),
        database=None,
        deadline=None,
        derandomize=False,
        verbosity=Verbosity.quiet,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )

    def run() -> None:
        @hypothesis.seed(seed)
        @settings
        @hypothesis.given(strategy)
        def test(instance: Instance) -> None:
            visit(instance)

        with suppress(_Violation):
            test()

    with _scratch_home():
        _apart(run)


def generator_key(claim: Claim) -> tuple[object, ...]:
    """Claims with the same key get the same instances."""
    return (claim.setting, claim.domain, claim.second, *claim.hypotheses.values())


def _uniform(rng: random.Random) -> Draw:
    """Like Hypothesis, it favours the simplest value and ones it has given before, which make zeros and ties."""
    earlier: dict[tuple[int, int], int] = {}

    def integer(low: int, high: int) -> int:
        chance, fresh = rng.random(), rng.randint(low, high)
        earlier[low, high] = low if chance < 0.06 else earlier.get((low, high), fresh) if chance < 0.12 else fresh
        return earlier[low, high]

    return integer


def _shapes(claim: Claim) -> Iterator[str]:
    """Each shape in its share, without end. All come early, except that the rarest wait for their turn."""
    weights = shares(claim.setting)
    turns = [(index / weight, shape) for shape, weight in weights.items() for index in range(weight)]
    return cycle(shape for _, shape in sorted(turns, key=lambda turn: 0.5 if weights[turn[1]] == 1 else turn[0]))


KEPT_POOLS = 32
_POOLS: dict[tuple[object, ...], dict[Instance, None]] = {}


def draw(claim: Claim, count: int, seed: int) -> list[Instance]:
    """`count` distinct instances, or fewer if the generator repeats itself too often. A longer list extends a shorter.

    They come from the strategies' generators, but not through Hypothesis, which would take most of the time.
    """
    key = (*generator_key(claim), seed)
    if key not in _POOLS and len(_POOLS) >= KEPT_POOLS:
        del _POOLS[next(iter(_POOLS))]
    pool = _POOLS.setdefault(key, {})
    for index, shape in islice(enumerate(_shapes(claim)), len(pool), count):
        drawn = (generate(_uniform(random.Random(f"{seed} {index} {turn}")), claim, shape) for turn in range(20))
        if (fresh := next((instance for instance in drawn if instance not in pool), None)) is None:
            break
        pool[fresh] = None
    return list(pool)[:count]


def explore(claim: Claim, count: int, seed: int, fails: Container[Status] = (Status.VIOLATED,)) -> Exploration:
    """Let Hypothesis try `count` instances of every shape together, and shrink the first that fails."""
    seen, failures = 0, []

    def visit(instance: Instance) -> None:
        nonlocal seen
        seen += 1
        if judge(claim, instance).status in fails:
            failures.append(instance)
            raise _Violation

    _run(any_shape(claim), count, seed, visit)
    return Exploration(seen, failures[-1] if failures else None)
