"""The paper's weighted projected stochastic method (Section 3), for R(theta) + sum_k p_k log E_k exp(L_k)."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from operator import call
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .domains import Ball, Domain
from .numerics.arrays import Floats, Ints
from .softplus import check_rho, softplus_weight

Draws = NDArray[Any]
BLOCK_SAMPLES = 8192
# NumPy converts a Python number anew for every operation.
_ONE = np.array(1.0)


@dataclass(frozen=True)
class LogSumExp:
    """A problem given by its samplers and losses.

    weights: the p_k, positive and summing to 1.
    sample(rng, groups): one draw from each listed group's law, along the first axis.
    loss(theta, draws): the loss of each draw, and its gradient in theta; shapes (batch,) and (batch, d).
    regulariser_gradient(theta): the gradient of R.
    linear_term(draws): optional; vectors c, of shape (batch, d), that add sum_k p_k E_k[c] . theta to R.
    stacked: set it if the three functions of theta and draws also accept a leading axis of runs.
    """

    weights: ArrayLike
    sample: Callable[[np.random.Generator, Ints], Draws]
    loss: Callable[[Floats, Draws], tuple[Floats, Floats]]
    regulariser_gradient: Callable[[Floats], Floats] = np.zeros_like
    linear_term: Callable[[Draws], Floats] | None = None
    stacked: bool = False

    def __post_init__(self) -> None:
        weights = np.asarray(self.weights, dtype=np.float64)
        if weights.ndim != 1 or not (weights > 0).all() or not abs(weights.sum() - 1) <= 1e-9:
            raise ValueError("the group weights must be a list of positive numbers that sum to 1")


@dataclass(frozen=True)
class Schedule:
    """How to run: update t, counted from 0, has the step size step / (1 + t / decay)^power.

    With `average` the result is the mean of the iterates after each update, as in the paper's experiments; with
    `average_from_start` too, of those before each update, as in Theorem 3.1.
    """

    iterations: int
    rho: float
    step: float
    batch: int = 1
    decay: float = np.inf
    average: bool = False
    average_from_start: bool = False
    power: float = 0.5

    def __post_init__(self) -> None:
        check_rho(self.rho)
        for name in ("iterations", "step", "batch", "decay", "power"):
            if not getattr(self, name) > 0:
                raise ValueError(f"{name} must be positive, not {getattr(self, name)}")


class Solution(NamedTuple):
    """The last or the averaged parameter, and the last shifts."""

    theta: Floats
    shifts: Floats


def draw_samples(problem: LogSumExp, rng: np.random.Generator, shape: tuple[int, ...]) -> tuple[Ints, Draws]:
    """Groups, chosen uniformly, and a draw from each."""
    groups = rng.integers(np.size(problem.weights), size=shape)
    draws = np.asarray(problem.sample(rng, groups.ravel()))
    return groups, draws.reshape(shape + draws.shape[1:])


class Iteration:
    """Runs that advance together, one for each seed. A run's path depends on its own seed alone.

    Each of `rho`, `decay`, `shift_gain` and the shifts' limits may be replaced by a column with a value for each run.
    """

    def __init__(
        self,
        problem: LogSumExp,
        schedule: Schedule,
        domain: Domain,
        shift_range: tuple[float, float],
        start: ArrayLike,
        seeds: Sequence[int],
        start_shifts: ArrayLike | None = None,
    ) -> None:
        self.problem, self.schedule, self.domain = problem, schedule, domain
        self.rho, (self.lowest_shift, self.highest_shift) = schedule.rho, shift_range
        weights = np.asarray(problem.weights, dtype=np.float64)
        runs, groups = len(seeds), len(weights)
        self.importance = np.tile(groups * weights, (runs, 1))
        self.shift_gain = float(groups)
        self.steps, self.decay = np.full((runs, 1), schedule.step), schedule.decay
        self.theta = domain.project(np.zeros((runs, 1)) + np.asarray(start, dtype=np.float64))
        first_shifts = np.log1p(-schedule.rho) if start_shifts is None else np.asarray(start_shifts)
        self.shifts = np.clip(np.zeros((runs, groups)) + first_shifts, *shift_range)
        self._start = self.theta
        self.total = np.zeros_like(self.theta)
        self.updates = 0
        # How often a ball has held each run back, which the benchmark charges for.
        self.projections = np.zeros(runs, dtype=np.int64)
        self.row_starts = groups * np.arange(runs)[:, None]
        self._samples = self._sample_stream([np.random.default_rng(seed) for seed in seeds])

    @property
    def estimate(self) -> Floats:
        if not (self.schedule.average and self.updates):
            return self.theta
        correction = self._start - self.theta if self.schedule.average_from_start else 0
        return (self.total + correction) / self.updates

    def advance(self, updates: int = 1) -> None:
        for _ in range(updates):
            self.update(*next(self._samples))

    def directions(self, groups: Ints, draws: Draws) -> tuple[Floats, Floats]:
        """The batch's mean gradient in theta, and in the shifts with the entry of group k divided by p_k."""
        cells = groups + self.row_starts
        direction, weight = self._direction(cells, draws, self.shifts.take(cells))
        shift_sums = np.bincount(cells.ravel(), 1 - weight.ravel(), self.shifts.size).reshape(len(groups), -1)
        return direction, shift_sums * (self.shift_gain / groups.shape[1])

    def _direction(self, cells: Ints, draws: Draws, shifts: Floats) -> tuple[Floats, Floats]:
        """The mean gradient in theta, and each draw's softplus weight."""
        problem, (runs, batch) = self.problem, cells.shape
        each_run: Callable[..., Any] = call if problem.stacked else _run_by_run
        losses, gradients = each_run(problem.loss, self.theta, draws)
        if losses.shape != cells.shape or gradients.shape != (runs, batch, self.theta.shape[1]):
            raise ValueError(
                f"for {batch} draws, loss must return the shapes {(batch,)} and {(batch, self.theta.shape[1])}, "
                f"not {losses.shape[1:]} and {gradients.shape[1:]}"
            )
        weight, importance = softplus_weight(losses - shifts, self.rho), self.importance.take(cells)
        sampled = _weighted_sum(importance * weight, gradients)
        if problem.linear_term is not None:
            sampled += _weighted_sum(importance, each_run(problem.linear_term, draws))
        regulariser = each_run(problem.regulariser_gradient, self.theta)
        return regulariser + (sampled if batch == 1 else sampled / batch), weight

    def update(self, groups: Ints, draws: Draws) -> None:
        """One step of eq:main-generic-update on the given samples, of shape (runs, batch, ...)."""
        steps = self.steps
        if self.schedule.decay != np.inf:
            steps = steps / (1 + self.updates / self.decay) ** self.schedule.power
        if groups.shape[1] == 1:
            # One draw moves one shift, so the others are not touched.
            cells = groups + self.row_starts
            shifts = self.shifts.take(cells)
            direction, weight = self._direction(cells, draws, shifts)
            self.shifts.put(cells, self._clipped(shifts - steps * ((_ONE - weight) * self.shift_gain)))
        else:
            direction, shift_direction = self.directions(groups, draws)
            self.shifts = self._clipped(self.shifts - steps * shift_direction)
        moved = self.theta - steps * direction
        self.theta = self.domain.project(moved)
        if isinstance(self.domain, Ball) and self.theta is not moved:
            self.projections += (self.theta != moved).any(axis=1)
        if self.schedule.average:
            self.total += self.theta
        self.updates += 1

    def _clipped(self, shifts: Floats) -> Floats:
        return np.minimum(np.maximum(shifts, self.lowest_shift), self.highest_shift)

    def _sample_stream(self, generators: list[np.random.Generator]) -> Iterator[tuple[Ints, Draws]]:
        # Whole blocks are always drawn, so a short run is the beginning of a long one.
        shape = (max(1, BLOCK_SAMPLES // self.schedule.batch), self.schedule.batch)
        while True:
            groups, draws = zip(*(draw_samples(self.problem, rng, shape) for rng in generators), strict=True)
            yield from zip(np.stack(groups, axis=1), np.stack(draws, axis=1), strict=True)


def _run_by_run(function: Callable[..., Any], *arguments: Draws) -> Any:
    results = [function(*own) for own in zip(*arguments, strict=True)]
    if isinstance(results[0], tuple):
        return [np.array(part) for part in zip(*results, strict=True)]
    return np.array(results)


def _weighted_sum(weights: Floats, vectors: Floats) -> Floats:
    """For each run, over its batch. A stack of 1 x 1 matrix products would be slow."""
    return weights * vectors[:, 0] if weights.shape[1] == 1 else (weights[:, None, :] @ vectors)[:, 0]


def minimise_logsumexp(
    problem: LogSumExp, schedule: Schedule, domain: Domain, start: ArrayLike, *, loss_bound: float, seed: int = 0
) -> Solution:
    """Run the method once. `loss_bound` is the paper's B: the shifts are kept in [-B - 1, B]."""
    if not loss_bound >= 0:
        raise ValueError(f"loss_bound bounds the size of the losses, so it cannot be {loss_bound}")
    iteration = Iteration(problem, schedule, domain, (-loss_bound - 1, loss_bound), start, [seed])
    iteration.advance(schedule.iterations)
    if not np.isfinite(iteration.estimate).all():
        raise ArithmeticError("the iterates are not finite: check that the losses and their gradients are")
    return Solution(iteration.estimate[0], iteration.shifts[0])
