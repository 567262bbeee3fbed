"""The exact and the grouped Cox objective, in the paper's normalisation."""

import numpy as np

from .groups import Groups
from .numerics.arrays import NO_HESSIAN, Evaluation, Floats, weighted_gram
from .numerics.prefixes import Prefixes
from .risk import RiskSets


def with_regulariser(risk: RiskSets, beta: Floats, ridge: float, normalisers: Evaluation) -> Evaluation:
    """Add R(beta) = ridge/2 |beta|^2 - beta . (mean row of the events) to the normalisers' part."""
    hessian = normalisers.hessian
    return Evaluation(
        float(normalisers.value + ridge / 2 * beta @ beta - beta @ risk.event_mean),
        normalisers.gradient + ridge * beta - risk.event_mean,
        hessian + ridge * np.eye(len(hessian)),
    )


def exact_objective(risk: RiskSets, beta: Floats, ridge: float = 0.0, *, hessian: bool = True) -> Evaluation:
    """The full Cox loss per event (eq:main-exact-cox)."""
    prefixes = Prefixes(risk.x, risk.x @ beta)
    share = risk.failures / risk.events
    mixture = prefixes.mixture(risk.sizes, share)
    curvature = prefixes.covariance(mixture) if hessian else NO_HESSIAN
    value = float(np.sum(share * prefixes.log_means(risk.sizes)))
    return with_regulariser(risk, beta, ridge, Evaluation(value, mixture @ risk.x, curvature))


def grouped_objective(groups: Groups, beta: Floats, ridge: float = 0.0, *, hessian: bool = True) -> Evaluation:
    """One normaliser for each group (eq:main-group-normalizer, eq:group-hessian-formula)."""
    risk = groups.risk
    prefixes = Prefixes(risk.x, risk.x @ beta)
    log_means = prefixes.log_means(risk.sizes)
    normalisers = groups.log_mean_exp(log_means)
    within = groups.share * np.exp(log_means - normalisers[groups.label])
    overall = within * groups.weights[groups.label]
    mixture = prefixes.mixture(risk.sizes, overall)
    curvature = NO_HESSIAN
    if hessian:
        means = prefixes.means[risk.sizes - 1]
        group_means = np.add.reduceat(means * within[:, None], groups.starts)
        curvature = prefixes.covariance(mixture) + weighted_gram(means - group_means[groups.label], overall)
    value = float(groups.weights @ normalisers)
    return with_regulariser(risk, beta, ridge, Evaluation(value, mixture @ risk.x, curvature))
