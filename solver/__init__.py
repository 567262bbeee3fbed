"""Risk sets, groups, objectives and optimisers, in plain NumPy and SciPy. The public names are those in `__all__`."""

from .constants import group_moments, kappa, leaver_ratio
from .cox_sampling import cox_problem
from .domains import Ball, Box
from .groups import group
from .numerics.minimiser import minimise
from .objectives import exact_objective, grouped_objective
from .risk import risk_sets
from .schedules import Constants
from .softplus import joint_objective, optimal_shifts, profiled_objective
from .stochastic import LogSumExp, Schedule, minimise_logsumexp

__all__ = [
    "Ball",
    "Box",
    "Constants",
    "LogSumExp",
    "Schedule",
    "cox_problem",
    "exact_objective",
    "group",
    "group_moments",
    "grouped_objective",
    "joint_objective",
    "kappa",
    "leaver_ratio",
    "minimise",
    "minimise_logsumexp",
    "optimal_shifts",
    "profiled_objective",
    "risk_sets",
]
