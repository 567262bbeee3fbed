"""The 50-digit partial likelihood for NumPy arrays: `coxcert.Reference`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...cohorts.model.fitted import Options
from ...cohorts.support.errors import InputError
from ...solver.numerics.arrays import Floats
from ...theory.reference.partial_likelihood import NoOptimum, PartialLikelihood


def _numbers(name: str, given: ArrayLike, *shape: int | None) -> Floats:
    """`shape` has None where any positive length will do."""
    try:
        if np.asarray(given).dtype.kind not in "biufO" or np.ma.is_masked(given):
            raise TypeError
        array = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of real numbers, with none missing.") from None
    fits = array.ndim == len(shape) and all(want in (None, has) for has, want in zip(array.shape, shape, strict=True))
    if not fits or array.size == 0:
        wanted = ", ".join("1 or more" if length is None else str(length) for length in shape)
        raise InputError(f"{name} must have the shape ({wanted}), not {array.shape}.")
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, and is not at index {np.argwhere(~np.isfinite(array))[0].tolist()}.")
    return array


class Reference:
    """The negative log partial likelihood of one outcome, summed over the events, computed with 50 digits.

    Times are compared exactly. The results are rounded once, to float64; with `rounded=False` they are mpmath numbers,
    in arrays of objects. `ridge` is that of `CoxPH`: the sum gains ridge/2 |coef|^2 times the events' weight.
    With `entry`, a row is at risk in (entry, time].
    """

    def __init__(
        self,
        time: ArrayLike,
        event: ArrayLike,
        ties: str = "breslow",
        *,
        strata: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        rounded: bool = True,
    ) -> None:
        times = _numbers("time", time, None)
        self._rows, self._type = len(times), float if rounded else object
        events = _numbers("event", event, self._rows)
        if not np.isin(events, (0, 1)).all():
            raise InputError("event must hold 0 and 1, or False and True.")
        case_weights = None if weights is None else _numbers("weights", weights, self._rows)
        if case_weights is not None and (case_weights < 0).any():
            raise InputError("weights must be 0 or more.")
        entries = None if entry is None else _numbers("entry", entry, self._rows)
        if entries is not None and (entries >= times).any():
            raise InputError(f"entry must be before time, and is not at index {int((entries >= times).argmax())}.")
        self._likelihood = PartialLikelihood(
            times.tolist(),
            (events == 1).tolist(),
            efron=Options(ties=ties).ties == "efron",
            strata=None if strata is None else self._codes(strata),
            weights=None if case_weights is None else case_weights.tolist(),
            entry=None if entries is None else entries.tolist(),
        )

    def _codes(self, strata: ArrayLike) -> list[int]:
        labels, codes = np.asarray(strata, dtype=object), dict[object, int]()
        if labels.shape != (self._rows,) or any(label is None or label != label for label in labels):
            raise InputError(f"strata must have one label for each of the {self._rows:,} rows, with none missing.")
        return [codes.setdefault(label, len(codes)) for label in labels]

    def _out(self, numbers: Any) -> Any:
        array = np.array(numbers, dtype=self._type)
        return array if array.ndim else array.item()

    def loss(self, scores: ArrayLike) -> tuple[Any, NDArray[Any]]:
        """The value, and the gradient in the scores."""
        value, gradient = self._likelihood.in_scores(_numbers("scores", scores, self._rows).tolist())
        return self._out(value), self._out(gradient)

    def objective(self, X: ArrayLike, coef: ArrayLike, ridge: float = 0.0) -> tuple[Any, NDArray[Any], NDArray[Any]]:
        """The value, the gradient and the Hessian in the coefficients. Those may be mpmath numbers."""
        x = _numbers("X", X, self._rows, None)
        floats = _numbers("coef", coef, x.shape[1]).tolist()
        exact = [own if hasattr(own, "_mpf_") else near for own, near in zip(np.asarray(coef), floats, strict=True)]
        value, gradient, hessian = self._likelihood.in_coefficients(x.tolist(), exact, float(Options(ridge).ridge))
        return self._out(value), self._out(gradient), self._out(hessian)

    def optimum(self, X: ArrayLike, ridge: float = 0.0) -> NDArray[Any]:
        """The minimiser. Raises ValueError if it is at infinity or is not unique."""
        x = _numbers("X", X, self._rows, None)
        try:
            coef: NDArray[Any] = self._out(self._likelihood.optimum(x.tolist(), float(Options(ridge).ridge)))
        except NoOptimum:
            raise InputError(
                "There is no single finite optimum: there is no event, a column is constant within the risk sets or a "
                "combination of others, or the likelihood keeps rising as a coefficient grows. With an event, a "
                "ridge gives one."
            ) from None
        return coef
