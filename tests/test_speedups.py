"""The short cuts of `verify` give what the long way does."""

import math
import os
from fractions import Fraction
from functools import partial
from queue import Queue

import numpy as np
import pytest

from coxcert.checks.proving import coq
from coxcert.checks.proving.formal import shipped_sources
from coxcert.checks.simulating.runner import SCALES, describe_study, run_studies, run_study
from coxcert.cohorts.synthetic import simulate
from coxcert.reports.studies.parallel import run_all, started
from coxcert.solver import group, joint_objective, optimal_shifts, risk_sets
from coxcert.solver.groups import ceil_times
from coxcert.solver.numerics import panels

needs_coq = pytest.mark.skipif((reason := coq.why_unavailable()) is not None, reason=str(reason))
JOINED = dict(coq.JOINED)
SOURCES = {
    "definitions/Truth.v": "Definition truth := True.",
    "Statements.v": "From Coxcert Require Export Truth. Definition claim := truth.",
    "library/Helper.v": "From Coxcert Require Export Statements. Lemma help : claim. Proof. exact I. Qed.",
    "paper/first.v": "From Coxcert Require Import Helper. Theorem proof : claim. Proof. exact help. Qed.",
    "Goals.v": "From Coxcert Require Import Statements\n first. Check (proof : claim).",
}


def verdicts(second, monkeypatch):
    """On the two proofs, and the files that Coq was given."""
    compiled, run = [], coq.Workshop.run
    monkeypatch.setattr(coq, "JOINED", JOINED)
    monkeypatch.setattr(coq.Workshop, "run", lambda shop, path, text: compiled.append(path) or run(shop, path, text))
    sources, paths = SOURCES | {"paper/second.v": f"From Coxcert Require Import Helper. {second}"}, ["first", "second"]
    with coq.workshop(sources) as shop:
        shop.build(sources)
        assert shop.errors["Goals.v"] is None
        files = [f"paper/{name}.v" for name in paths]
        claim = f"{shop.module_of('Statements.v')}.claim"
        found = [shop.errors[file] or shop.audit({file: (file, "proof", claim)})[file] for file in files]
    return found, set(compiled) - {"Audit.v"}


@needs_coq
@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("Theorem proof : claim. Proof. exact help. Qed.", None),
        ("Theorem proof : claim. Admitted.", "second.proof"),
        ("Definition claim := 0 = 0. Theorem proof : claim. Proof. reflexivity. Qed.", "expected to have type"),
        (
            "Module Classical_Prop. Axiom classic : False. End Classical_Prop. "
            "Theorem proof : claim. Proof. destruct Classical_Prop.classic. Qed.",
            "classic",
        ),
    ],
    ids=["sound", "admitted", "other statement", "look-alike"],
)
def test_joined_proofs_are_audited_one_by_one(second, message, monkeypatch):
    (first, found), compiled = verdicts(second, monkeypatch)
    assert (first, compiled) == (None, {*JOINED, "Goals.v"})
    assert found is None if message is None else message in found


@needs_coq
def test_a_fault_among_joined_proofs_is_traced_to_its_file(monkeypatch):
    (first, second), _ = verdicts("Check nothing.", monkeypatch)
    assert first is None and "second.v" in second


@pytest.mark.parametrize("company", [("falling", "clustered"), ("constant step", "averaged")], ids=str)
def test_a_study_has_the_same_results_in_company(company):
    for name, study in run_studies(company, SCALES["quick"], 0).items():
        assert describe_study(study) == describe_study(run_study(name, SCALES["quick"], 0))


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity") or len(os.sched_getaffinity(0)) < 2, reason="needs two cores")
def test_the_workers_leave_a_core_to_a_busy_caller():
    ended = Queue()
    with started(dict.fromkeys(range(8), os.getpid), ended=ended.put) as results:
        for _ in range(8):
            ended.get()
        assert len({process for _, process in results}) < len(os.sched_getaffinity(0))


def test_a_worker_starts_no_workers_of_its_own():
    ended = []
    inner = partial(_processes_of, 3)
    with started({"a": inner, "b": inner}, ended=ended.append) as results:
        assert [len(processes) for _, processes in results] == [1, 1]
    assert sorted(ended) == ["a", "b"]


def _processes_of(count):
    return {process for _, process in run_all(dict.fromkeys(range(count), os.getpid))}


@pytest.mark.parametrize(
    "factor", [1 / (1 + Fraction(0.1)), Fraction(10**30 + 1, 10**31), Fraction(10**30 - 1, 10**31)]
)
def test_a_long_fraction_is_rounded_up_exactly(factor):
    sizes = [*range(200), 11 * 10**15, 2**62]
    assert ceil_times(np.array(sizes), factor).tolist() == [math.ceil(size * factor) for size in sizes]


@pytest.mark.parametrize(("delta", "capped"), [(2, False), (0.01, False), (0.02, True)])
def test_the_softplus_objective_does_not_depend_on_the_blocks(delta, capped, monkeypatch):
    x, time, event = simulate(600, 3, 0.5, 0.3, 1)
    groups, beta = group(risk_sets(x, time.round(1), event), delta, capped=capped), np.array([2.0, -1.0, 0.5])

    def everything():
        shifts = optimal_shifts(groups, beta, 0.1)
        return np.concatenate([np.ravel(part) for part in (shifts, *joint_objective(groups, beta, shifts + 0.1, 0.1))])

    whole = everything()
    for cells, long_band in ((450, 0), (1000, 10**6)):
        monkeypatch.setattr(panels, "PANEL_CELLS", cells)
        monkeypatch.setattr(panels, "LONG_BAND", long_band)
        np.testing.assert_allclose(everything(), whole, rtol=1e-11, atol=1e-13)


@needs_coq
def test_the_shipped_proofs_compile_joined(monkeypatch):
    """Otherwise they would still be accepted, but take several times as long."""
    run, sources = coq.Workshop.run, shipped_sources()

    def checked_run(shop, path, text):
        assert path in JOINED
        error, output = run(shop, path, text)
        assert error is None
        return error, output

    monkeypatch.setattr(coq.Workshop, "run", checked_run)
    with coq.workshop(sources) as shop:
        shop.build(sources)
