"""The modules that a pickle of an earlier release names, and that have since moved or gone."""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType

# Each with its classes, and the module that has them now. None: `estimator.pickling` reads only their attributes.
FORMER_HOMES = {
    "cohorts.design": (("Coding",), None),
    "inputs": (("Covariates",), None),
    "reports.fit": (("Model", "Options"), None),
    "solver.fitting": ((), None),
    "solver.fitting.baseline": (("Baseline",), "solver.inference.baseline"),
    "solver.fitting.certificate": (("Certificate",), "solver.exact.certificate"),
    "solver.fitting.exact": (("Fit",), "solver.exact.newton"),
}


class Attributes:
    """They come from the pickle."""


def _find(former: str, name: str) -> object:
    classes, home = FORMER_HOMES[former]
    if name not in classes:
        raise AttributeError(f"module 'coxcert.{former}' has no attribute '{name}'")
    return Attributes if home is None else getattr(import_module(f"coxcert.{home}"), name)


def register() -> None:
    for former in FORMER_HOMES:
        module = sys.modules[f"coxcert.{former}"] = ModuleType(f"coxcert.{former}", __doc__)
        vars(module)["__getattr__"] = partial(_find, former)
