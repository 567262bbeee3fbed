"""A failure as a few lines of Python, which fail for as long as the fault is there."""

import textwrap
from typing import Any

from numpy.typing import NDArray

from .answers import Expected
from .arguments import Passing
from .callee import Trial
from .cases import Case
from .faults import Fault, Symptom
from .patterns import is_count, period

# Enough to see again an answer that was wrong once in dozens of calls.
REPEATS = 500
# How long a snippet waits for a call that once crashed.
CHILD_SECONDS = 5
UNSEEN_PARTS = {"value": "float(result)", "gradient": "np.ravel(result[1])", "coefficients": "np.ravel(result)"}


def _literal(array: NDArray[Any]) -> str:
    """Exact, and short where a long array has a pattern."""
    if len(array) > 8:
        if (array == array.flat[0]).all():
            return f"np.full({len(array) if array.ndim == 1 else array.shape}, {array.flat[0].item()!r})"
        if is_count(array):
            return f"np.arange(1.0, {len(array) + 1})"
        if length := period(array):
            return f"np.resize({_literal(array[:length])}, {len(array) if array.ndim == 1 else array.shape})"
        entries = ", ".join(repr(entry).removesuffix(".0") for entry in array.astype(float).ravel().tolist())
        shape = f".reshape{array.shape}" if array.ndim > 1 else ""
        return f"np.array([{entries}], dtype={array.dtype.name.removesuffix('64')}){shape}"
    return f"np.array({array.tolist()!r})"


def _assignment(name: str, array: NDArray[Any]) -> str:
    return textwrap.fill(f"{name} = {_literal(array)}", 112, subsequent_indent="    ", break_on_hyphens=False)


def _comparison(name: str, code: str, expected: Expected, trial: Trial) -> list[str]:
    numbers, tolerance, metric = expected.numbers, expected.tolerance, expected.metric
    if name == "value":
        return [f"assert abs({code} - {numbers.item()!r}) <= {tolerance!r}".replace("- -", "+ ")]
    lines = [_assignment("expected", numbers)]
    if name not in trial.answer:
        lines.append(f"assert {code}.shape == expected.shape")
    if metric is None:
        return [*lines, f"assert np.abs({code} - expected).max() <= {tolerance!r}"]
    if metric.size == 1:
        # Less a hundredth, so that its three digits never round up past an error that was just too large.
        allowed = 0.99 * tolerance / abs(metric.item())
        return [*lines, f"assert abs({code} - expected) <= {allowed:.3g}  # {tolerance:g} standard errors"]
    return [
        *lines,
        _assignment("in_standard_errors", metric),
        f"assert np.linalg.norm(in_standard_errors @ ({code} - expected)) <= {tolerance!r}",
    ]


def _setting(case: Case, *modules: str) -> list[str]:
    imports = [f"import {module}" for module in (*modules, "numpy as np")]
    return [*imports, *(_assignment(name, array) for name, array in case.arrays.items())]


def _in_a_child(case: Case, call: str, seconds: float) -> list[str]:
    """An exit with code 0 would otherwise pass for a success, and no alarm stops compiled code."""
    return [
        *_setting(case, "multiprocessing"),
        'forking = multiprocessing.get_context("fork")',
        'returned = forking.RawValue("b", 0)',
        "def in_the_child():",
        f"    {call}",
        "    returned.value = 1",
        "child = forking.Process(target=in_the_child)",
        "child.start()",
        f"child.join({seconds:g})",
        "child.kill()",
        'assert returned.value, "the call did not return"',
    ]


def snippet(
    name: str, passing: Passing, fault: Fault, trial: Trial, expected: dict[str, Expected], codes: dict[str, str]
) -> str:
    """`codes` says how each part was read from the function's other answers."""
    case, call = trial.case, passing.code(name)
    if trial.ended or trial.killed:
        return "\n".join(_in_a_child(case, call, trial.waited or CHILD_SECONDS))
    if fault.symptom is Symptom.HANGS:
        alarm = 'signal.signal(signal.SIGALRM, lambda *_: sys.exit("no answer in time"))'
        timers = [f"signal.setitimer(signal.ITIMER_REAL, {seconds:g})" for seconds in (trial.waited, 0)]
        return "\n".join([*_setting(case, "signal", "sys"), alarm, timers[0], call, timers[1]])
    if fault.symptom is Symptom.CHANGES:
        changed = next(iter(trial.changed))
        return "\n".join(
            [*_setting(case), f"before = {changed}.copy()", call, f"assert np.array_equal({changed}, before)"]
        )

    if fault.symptom is not Symptom.MISSING:
        codes = codes | {part: own.code for part, own in trial.answer.items()}
    if not codes:
        first = next(iter(expected))
        codes = {first: UNSEEN_PARTS[first]}
        if trial.unreadable and trial.unreadable.startswith("The gradient"):
            codes = {"gradient": UNSEEN_PARTS["gradient"]}
    checks = [
        line
        for part, code in codes.items()
        if part == fault.about or not fault.is_in_the_numbers
        for line in _comparison(part, code, expected[part], trial)
    ]
    if fault.symptom is Symptom.VARIES:
        body = textwrap.indent("\n".join([f"result = {passing.code(name, '.copy()')}", *checks]), "    ")
        return "\n".join([*_setting(case), f"for _ in range({REPEATS}):", body])
    return "\n".join([*_setting(case), f"result = {call}", *checks])
