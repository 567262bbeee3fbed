"""The five training sets are the paper's."""

import pytest

from coxcert.cohorts import datasets
from coxcert.reports.studies.diagnostics import DELTA, reference_fit
from coxcert.reports.studies.published import published
from coxcert.solver import group, risk_sets


@pytest.mark.parametrize("name", datasets.TITLES)
def test_sizes_groups_and_reference_loss(name):
    if not datasets.available(name):
        pytest.skip("needs the data extra")
    risk = risk_sets(*datasets.load_split(name).train)
    paper, fit = published()["datasets"][name], reference_fit(risk)
    ours = (*risk.x.shape, risk.events, len(group(risk, DELTA)))
    assert ours == (paper["n_train"], paper["d"], paper["events_train"], paper["groups"])
    assert fit.value + risk.log_size_mean == pytest.approx(paper["reference_loss"], abs=1e-10, rel=0)
