"""From an instance to its quantities."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from operator import attrgetter
from types import SimpleNamespace
from typing import Any

import sympy as sp

from ..arithmetic import WORKING_DIGITS, Arithmetic, Real, arithmetic
from ..instances import CoxInstance, Instance, LawInstance, MixtureInstance
from ..quantities import GLOSSARY
from ..rapid import rapid
from .cox_measures import CoxMeasures
from .law_measures import LawMeasures
from .mixture_measures import MixtureMeasures


def _measures(instance: Instance, math: Arithmetic) -> Any:
    if isinstance(instance, CoxInstance):
        return CoxMeasures(instance, math)
    if isinstance(instance, MixtureInstance):
        return MixtureMeasures(instance, math)
    if isinstance(instance, LawInstance):
        return LawMeasures(instance, math)
    return SimpleNamespace(math=math, **_free_scalars(instance, math))


def _free_scalars(instance: Instance, math: Arithmetic) -> dict[str, Real]:
    """They are kept apart from the quantities, so that their names cannot disturb the reference."""
    return dict(zip(instance.names, map(math.number, instance.values), strict=True)) if instance.names else {}


def quantities_of(setting: str) -> list[sp.Symbol]:
    """The measured quantities that an instance of this setting has."""
    kind: Any = {"law": LawMeasures, "mixture": MixtureMeasures}.get(setting, CoxMeasures)
    return [symbol for symbol in GLOSSARY if hasattr(kind, symbol.name) or symbol.name in kind.SETTINGS]


@lru_cache(maxsize=256)
def measure(instance: Instance, digits: int = WORKING_DIGITS) -> Any:
    """An object whose attributes are the instance's quantities, each computed by mpmath when first read."""
    measures = _measures(instance, arithmetic(digits))
    measures.free = _free_scalars(instance, measures.math)
    return measures


class Screened:
    """The same quantities at the working digits, computed on Arb's floats and handed out as mpmath's numbers."""

    math, _rapid = arithmetic(WORKING_DIGITS), rapid(WORKING_DIGITS)

    def __init__(self, instance: Instance) -> None:
        self.instance: Any = instance
        self.free = _free_scalars(instance, self.math)
        # The values of formulas, which claims and their mutants share.
        self.evaluated: dict[Any, Real] = {}
        with self._rapid.precision:
            self._measures = _measures(instance, self._rapid)

    def retuned(self, **settings: Any) -> "Screened":
        """The same data with another delta, rho or step size. What is known of the data is not computed again."""
        other = Screened(replace(self.instance, **settings))
        known = vars(self._measures)
        vars(other._measures).update({name: known[name] for name in self._measures.DATA_ONLY if name in known})
        return other

    def read(self, part: Callable[[Any], Any]) -> Any:
        """Numbers, arrays or lists of them, which `part` takes from the measures within."""
        with self._rapid.precision:
            return self._rapid.export(part(self._measures))

    def __getattr__(self, name: str) -> Any:
        value = vars(self)[name] = self.read(attrgetter(name))
        return value


# Claims with the same hypotheses meet the same instances, so they share what has been computed.
screened = lru_cache(maxsize=2048)(Screened)
