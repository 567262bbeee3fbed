"""From an instance to its quantities."""

from functools import lru_cache
from types import SimpleNamespace
from typing import Any

from ..arithmetic import WORKING_DIGITS, arithmetic
from ..instances import CoxInstance, Instance, LawInstance, MixtureInstance
from .cox_measures import CoxMeasures
from .law_measures import LawMeasures
from .mixture_measures import MixtureMeasures


# Claims with the same hypotheses meet the same instances, so they share what has been computed.
@lru_cache(maxsize=1024)
def measure(instance: Instance, digits: int = WORKING_DIGITS) -> Any:
    """An object whose attributes are the instance's quantities, each computed when first read."""
    math = arithmetic(digits)
    if isinstance(instance, CoxInstance):
        return CoxMeasures(instance, math)
    if isinstance(instance, MixtureInstance):
        return MixtureMeasures(instance, math)
    if isinstance(instance, LawInstance):
        return LawMeasures(instance, math)
    return SimpleNamespace(math=math, **dict(zip(instance.names, map(math.number, instance.values), strict=True)))
