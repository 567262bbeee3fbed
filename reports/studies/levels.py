"""How far the surrogate's minimiser is from the exact fit, and the coarsest levels that keep it close."""

from fractions import Fraction

import numpy as np

from ...solver.exact.newton import Fit
from ...solver.groups import Groups, group
from ...solver.numerics.arrays import Floats
from ...solver.numerics.curvature import Curvature
from ...solver.objectives import exact_objective, grouped_objective
from ...solver.risk import RiskSets
from ...solver.softplus import profiled_objective
from ..document import Json

TARGET = 0.1
RHOS = tuple(10.0**-power for power in range(1, 11))
DELTAS_PER_DOUBLING = 4
MAX_STEPS = 100


class Bias:
    """Distances are in standard errors: the largest for any coefficient or linear combination of them."""

    def __init__(self, risk: RiskSets, fit: Fit, ridge: float) -> None:
        self.risk, self.beta, self.ridge = risk, fit.coef, ridge
        hessian = exact_objective(risk, fit.coef, ridge).hessian
        self.information = risk.events * hessian
        # root @ root.T is the covariance; a redundant column stays at zero.
        self.root = np.zeros((len(fit.kept), int(fit.kept.sum())))
        self.root[fit.kept] = Curvature(self.information[np.ix_(fit.kept, fit.kept)]).root

    def size(self, move: Floats) -> float:
        return float(np.sqrt(abs(move @ self.information @ move)))

    def _newton_step(self, gradient: Floats) -> Floats:
        return np.asarray(-self.risk.events * self.root @ (gradient @ self.root))

    def of(self, groups: Groups, rho: float, give_up_at: float = np.inf) -> Floats | None:
        """The surrogate's minimiser minus the fit, by Newton steps with the exact Hessian; None if they fail."""
        move, previous = np.zeros_like(self.beta), np.inf
        for _ in range(MAX_STEPS):
            step = self._newton_step(
                profiled_objective(groups, self.beta + move, rho, self.ridge, hessian=False).gradient
            )
            move, length = move + step, self.size(step)
            if length <= 1e-5 * self.size(move) + 1e-9:
                return move
            if length > previous or self.size(move) > give_up_at:
                return None
            previous = length
        return None

    def fewest_groups(self) -> Json | None:
        """The first delta on a falling grid that meets the target with some rho, and the largest such power of ten."""
        sizes, seen = self.risk.sizes, np.empty(0, int)
        top = int(np.ceil(DELTAS_PER_DOUBLING * np.log2(sizes[0] / sizes[-1]))) + 1
        for power in range(top, -DELTAS_PER_DOUBLING * (int(sizes[0]).bit_length() + 1), -1):
            delta = Fraction(f"{2 ** (power / DELTAS_PER_DOUBLING):.3g}")
            groups = group(self.risk, delta)
            # Far above 1, a finer delta changes little but the cost of trying it.
            if np.array_equal(groups.starts, seen) or (delta > 16 and power % DELTAS_PER_DOUBLING and power != top):
                continue
            seen = groups.starts
            gradient = grouped_objective(groups, self.beta, self.ridge, hessian=False).gradient
            if self.size(self._newton_step(gradient)) > TARGET:
                continue
            for rho in RHOS:
                move = self.of(groups, rho, give_up_at=2 * TARGET)
                if move is not None and self.size(move) <= TARGET:
                    return {
                        "delta": float(delta),
                        "rho": rho,
                        "groups": len(groups),
                        "standard_errors": self.size(move),
                    }
        return None
