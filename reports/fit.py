"""The names under which a `CoxPH` of format 1 pickled its model."""

from .studies.fit import Model, Options

__all__ = ["Model", "Options"]
