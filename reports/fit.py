"""The names under which a `CoxPH` of format 1 pickled its model."""

from ..cohorts.model import Model, Options

__all__ = ["Model", "Options"]
