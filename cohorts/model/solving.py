"""From a design to its fitted model, by the solver that suits it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from ...solver.exact.by_sampling import fit_by_sampling
from ...solver.exact.covariance import without_gaps
from ...solver.exact.fit import fit_exactly
from ...solver.exact.newton import NoInformation
from ...solver.exact.passes.intervals.likelihood import IntervalLikelihood
from ...solver.exact.passes.nested.binned import BinnedLikelihood
from ...solver.exact.passes.nested.careful import CohortLikelihood
from ...solver.exact.rows.pilot import pilot_size
from ...solver.exact.wide import fit_wide
from ...solver.inference.baseline import Baseline
from ...solver.inference.residuals import Residuals
from ...solver.inference.robust import robust_errors
from ...solver.inference.significance import tied_share
from ...solver.numerics.arrays import Floats
from ..schema.applying import Design, Schema
from ..support.allowed_cores import sharing_out
from ..support.errors import InputError
from .fitted import Model, Options
from .overlaps import count_overlaps

LoadedLikelihood = CohortLikelihood | IntervalLikelihood


@contextmanager
def needing_information() -> Iterator[None]:
    """Around a fit: the solver's complaint about a cohort without information, in the user's terms."""
    try:
        yield
    except NoInformation:
        raise InputError(
            "No covariate varies within a risk set, so there is nothing to estimate. Check the columns."
        ) from None


def interval_likelihood(design: Design, options: Options, x: Floats | None = None) -> IntervalLikelihood:
    """It also serves rows without entry times, for all that follows the fit."""
    matrix = design.matrix if x is None else x
    return IntervalLikelihood(matrix, *design.outcome, efron=options.ties == "efron", layout=design.layout)


def likelihood_of(design: Design, options: Options, x: Floats | None = None) -> LoadedLikelihood:
    """`x` takes the place of the design's covariates."""
    if design.entry is not None:
        return interval_likelihood(design, options, x)
    matrix, efron = design.matrix if x is None else x, options.ties == "efron"
    kind = BinnedLikelihood if options.method != "softplus" and pilot_size(*matrix.shape) else CohortLikelihood
    return kind(matrix, *design.outcome[:4], efron=efron, layout=design.layout)


def fit_design(
    schema: Schema, design: Design, options: Options, report: Callable[[float], None] = lambda _: None
) -> tuple[Model, Residuals | None]:
    """With entry times or robust errors, the fit has done part of a diagnosis's work, and hands that on."""
    options.require_support(
        entry=design.entry is not None, strata=design.strata is not None, weights=design.weights is not None
    )
    rows, columns = design.matrix.shape
    with needing_information(), sharing_out(rows, columns):
        cohort = likelihood_of(design, options)
        if options.method == "softplus":
            assert isinstance(cohort, CohortLikelihood)
            fit = fit_by_sampling(cohort, options.ridge, options.tol, options.seed, report)
        elif columns > rows:
            fit = fit_wide(cohort, design.x, lambda x: likelihood_of(design, options, x), options.ridge)
        else:
            fit = fit_exactly(cohort, options.ridge)
    residuals = Residuals(cohort, fit.coef) if isinstance(cohort, IntervalLikelihood) else None
    ties = tied_share(design.layout, residuals.cohort.spans.last_times if residuals else None)
    model = Model(
        schema, fit, Baseline(*cohort.jumps(fit.coef)), options, merged_times=design.merged_times, tied_share=ties
    )
    if not options.robust and design.clusters is None:
        return model, residuals
    residuals = residuals or Residuals(interval_likelihood(design, options), fit.coef)
    clusters = None if design.clusters is None else design.clusters[design.layout.order]
    robust = robust_errors(residuals, clusters, without_gaps(fit.covariance))
    if schema.cluster is not None and design.clusters is not None and design.entry is not None:
        overlaps = count_overlaps(design.clusters, design.strata, design.entry, design.time, design.event)
        model = replace(model, cautions=tuple(overlaps.warnings(schema.cluster.name)))
    return replace(model.with_sandwich(robust), clusters=design.clusters), residuals
