"""Every claim, through the same runner as `coxcert verify`."""

import secrets
import time
from dataclasses import replace
from pathlib import Path

import pytest

from coxcert.checks.attacking import fuzzing
from coxcert.checks.attacking.witness import Witness
from coxcert.checks.runner import FULL, check_claim
from coxcert.checks.verdict import Status
from coxcert.theory.claims import CLAIMS
from coxcert.theory.instances import from_json

DETERMINISTIC = [claim for claim in CLAIMS.values() if claim.setting != "simulation"]
EFFORT = replace(FULL, tightness_budget=500, hypothesis_budget=0)
each_claim = pytest.mark.parametrize("claim", DETERMINISTIC, ids=lambda claim: claim.id)


def must_fall(claim):
    """Generated mutants that are known to be false. Should one stand, the search has gone blind there."""
    sharp = claim.ours and claim.id != "A.2/expected-smoothness-sharp"
    constant = {"lowered by 0.1%", "raised by 0.1%"} if sharp else set()
    # These would take a cohort with more groups than a search can afford.
    beyond_reach = {"K capped at 32"} if claim.id in ("B.7/noise", "B.8/recursion") else set()
    far = {"K frozen at 1", "K capped at 32", "kappa capped at 1e+10", "L_q capped at 1e+10"}
    return (constant | far) - beyond_reach


def fail_with_witness(claim, instance):
    path = Witness(claim.id, instance).save(Path("witnesses"))
    pytest.fail(f"{claim.id} fails on {instance}\nReplay it with: coxcert replay {path}")


@each_claim
def test_claim(claim, record_property):
    entry = check_claim(claim, effort=EFFORT)
    record_property("claim", f"{claim.id}: {entry['evidence']}, {entry['instances']} admissible instances")
    if entry["evidence"] == "refuted":
        fail_with_witness(claim, from_json(entry["witness"]["instance"]))
    assert entry["evidence"] == ("proved" if claim.setting == "scalar" else "sampled"), entry["doubts"]
    assert entry["instances"] >= 200
    assert [step["text"] for step in entry["steps"] if step["status"] not in ("proved", "assumed")] == []
    standing = {mutant["change"] for mutant in entry["generated_mutants"] if mutant["fate"] != "refuted"}
    assert standing & must_fall(claim) == set()


@each_claim
def test_deep(claim, request, record_property):
    selected = sum(item.originalname == "test_deep" for item in request.session.items)
    deadline = time.monotonic() + 60 * request.config.getoption("minutes") / selected
    seen = 0
    while seen == 0 or time.monotonic() < deadline:
        tried, failure = fuzzing.explore(claim, 200, secrets.randbits(32), set(Status) - {Status.HOLDS})
        if failure is not None:
            fail_with_witness(claim, failure)
        seen += tried
    record_property("claim", f"{claim.id}: {seen} more admissible instances, from fresh seeds")
