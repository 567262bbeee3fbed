"""The same instance in the solver's terms, or as a general LogSumExp problem."""

import numpy as np

from ...solver.risk import RiskSets, risk_sets
from ...theory.instances import Atom, CoxInstance, Group, MixtureInstance
from ...theory.reference.cox_constants import group_laws


def solver_risk_sets(instance: CoxInstance) -> RiskSets:
    """Every row repeated as often as its count says."""
    counts = [row.count for row in instance.rows]
    x, time, event = (
        np.repeat([getattr(row, name) for row in instance.rows], counts, axis=0) for name in ("x", "time", "event")
    )
    return risk_sets(x, time, event)


def as_mixture(instance: CoxInstance) -> MixtureInstance:
    """The grouped Cox objective as the paper casts it in Section 4: linear losses, and the event mean in R."""
    flat = (0.0,) * len(instance.beta)
    groups = tuple(
        Group(weight, tuple(Atom(chance, 0.0, instance.rows[j].x, flat) for j, chance in law.items()))
        for weight, law in group_laws(instance)
    )
    events = [row for row in instance.rows if row.event]
    event_mean = np.average([row.x for row in events], axis=0, weights=[row.count for row in events])
    return MixtureInstance(groups, instance.beta, tuple((-event_mean).tolist()), rho=instance.rho, ridge=instance.ridge)
