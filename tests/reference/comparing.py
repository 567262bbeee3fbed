"""Our side of analysis.R: the same numbers from `CoxPH`, under the same keys."""

import numpy as np

from coxcert import CoxPH

KINDS = ("martingale", "deviance", "schoenfeld", "score", "dfbeta")
TRANSFORMS = ("km", "rank", "identity", "log")


def arguments(rows, covariates, ties, entry, strata, weighted, errors):
    """The estimator, and what it is fitted on."""
    cluster = ["id"] if errors == "cluster" else []
    model = CoxPH(ties=ties, strata=strata, cluster=next(iter(cluster), None), robust=errors == "robust")
    y = tuple(rows[name] for name in ("entry", "time", "event")[not entry :])
    return model, (rows[covariates + strata + cluster], y, rows["weight"] if weighted else None)


def by_the_model(test):
    """R's test of proportional hazards is never robust."""
    return test[["model_statistic", "df", "model_p"]] if "model_p" in test else test


def answers(rows, options, times, shown=12):
    model, given = arguments(rows, **options)
    analysis = model.fit(*given).analyse(*given)
    scaled = analysis.scaled_schoenfeld()[:shown]
    found = {
        "coef": model.coef_,
        "se": model.standard_errors_,
        "model_se": model.model_standard_errors_,
        "loglik": model.log_likelihood_,
        "concordance": model.score(*given),
        **{kind: analysis.residuals(kind).iloc[:shown] for kind in KINDS},
        **{transform: by_the_model(analysis.proportional_hazards(transform)) for transform in TRANSFORMS},
        "scaled": scaled,
        "scale": scaled.index.get_level_values("transformed"),
    }
    # R's interval with robust errors leaves the baseline's own variance to the model, and ours does not.
    parts = ("surv", "lower", "upper") if options["errors"] == "model" else ("surv",)
    found |= dict(zip(parts, analysis.survival(given[0][:3], times), strict=False))
    return {key: np.ravel(np.asarray(values, dtype=float), order="F") for key, values in found.items()}
