"""Coq's definitions against the mpmath reference: on small instances, Coq proves each quantity within 1e-20 of it.

Minimisers are inputs to Coq's definitions, and are taken from the reference. Eigenvalues are compared in one dimension.
"""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from coxcert.checks.proving import coq
from coxcert.checks.proving.formal import shipped_sources
from coxcert.theory.instances import Atom, CoxInstance, Group, LawInstance, MixtureInstance, Row
from coxcert.theory.reference.measure import measure

pytestmark = [
    pytest.mark.xdist_group("coq"),
    pytest.mark.skipif((reason := coq.why_unavailable()) is not None, reason=str(reason)),
]
DIGITS = 30


def number(value, margin=0):
    """Floats and fractions exactly; the reference's values to `DIGITS` places."""
    exact = isinstance(value, float | int | Fraction)
    fraction = (Fraction(value) if exact else Fraction(int(value * 10**DIGITS), 10**DIGITS)) + margin
    return f"({fraction.numerator} / {fraction.denominator})"


def listed(items):
    return f"[{'; '.join(items)}]"


def vector(values):
    return f"(entries {listed(map(number, values))})"


def state(parameter, shifts):
    return f"(Build_state {vector(parameter)} {vector(shifts)})"


def record(module, **fields):
    return "{| " + "; ".join(f"{module}.{name} := {value}" for name, value in fields.items()) + " |}"


def scalars(truth, names):
    return {name: number(getattr(truth, name)) for name in names.split()}


def projection(truth):
    return f"(fun x i => clip ({vector(truth.lower)} i) ({vector(truth.upper)} i) (x i))"


def method_fields(truth):
    size = len(truth.theta)
    return {
        "project": projection(truth),
        "horizon": "1%nat",
        "direction": state(truth.direction[:size], truth.direction[size:]),
        "z_rho": state(truth.optimum.theta, truth.optimum.each("shift")),
    }


def law_in_coq(instance, truth):
    chances = vector(Fraction(count, sum(instance.counts)) for count in instance.counts)
    return record(
        "one_law",
        atom="nat",
        mu=f"Build_law _ (seq 0 {len(instance.x)}) {chances}",
        d=f"{len(instance.beta)}%nat",
        x=f"fun a => nth a {listed(map(vector, instance.x))} (entries [])",
        beta=vector(instance.beta),
        rho=number(instance.rho),
    )


def mixture_in_coq(instance, truth):
    size, groups = len(instance.theta), instance.groups

    def law(group):
        chances = vector(atom.weight / sum(own.weight for own in group.atoms) for atom in group.atoms)
        return f"Build_law _ (seq 0 {len(group.atoms)}) {chances}"

    def losses(group):
        return listed(f"quadratic {size} {number(a.offset)} {vector(a.slope)} {vector(a.curve)}" for a in group.atoms)

    problem = (
        f"Build_problem nat {size} {len(groups)} {vector(own.weight / sum(g.weight for g in groups) for own in groups)}"
        f" (fun k => nth k {listed(map(law, groups))} (uniform []))"
        f" (fun k a => nth a (nth k {listed(map(losses, groups))} []) (linear 0 (entries [])))"
        f" (add (linear {size} {vector(instance.tilt)}) (ridge_penalty {size} {number(instance.ridge)}))"
    )
    return record(
        "mixture",
        P=problem,
        domain="fun _ => True",
        z=state(instance.theta, truth.shifts),
        theta_star="entries []",
        **scalars(truth, "rho eta B G H G_R L_R kappa gamma ridge diameter"),
        **method_fields(truth),
    )


def subject(row):
    return f"Build_subject {int(row.time)} {str(row.event).lower()} {vector(row.x)}"


def cohort(instance):
    return f"Build_cohort {len(instance.beta)} {listed(map(subject, instance.rows))}"


def cox_in_coq(instance, truth):
    events = [[instance.rows[row] for index in group for row in truth.sets[index].failing] for group in truth.groups]
    return record(
        "cox",
        data=cohort(instance),
        groups=listed(listed(map(subject, group)) for group in events),
        domain="fun _ => True",
        beta=vector(instance.beta),
        ell="1",
        **scalars(truth, "ridge delta rho q X kappa L_q nu c"),
    )


def box_in_coq(instance, truth):
    return record(
        "cox_box",
        base=cox_in_coq(instance, truth),
        margin="0",
        shifts=vector(truth.shifts),
        other=vector(truth.upper),
        beta_star=vector(truth.exact_optimum.theta),
        beta_surrogate=vector(truth.profile_optimum.theta),
        beta_unpenalised="entries []",
        **scalars(truth, "eta M B_0 diameter nu_0"),
        **method_fields(truth),
    )


def fit_in_coq(instance, truth):
    fields = {"ridge": number(instance.ridge), "beta": vector(instance.beta)}
    return record("cox_fit", data=cohort(instance), **fields, beta_star=vector(truth.free_optimum.theta))


LAW = LawInstance((1, 3, 2), ((1.0, -0.5), (0.25, 0.75), (-1.0, 0.5)), (0.5, -0.25), 0.125)
MIXTURE = MixtureInstance(
    (
        Group(Fraction(1), (Atom(Fraction(1), 0.25, (1.0,), (0.5,)), Atom(Fraction(2), -0.5, (-0.5,), (0.0,)))),
        Group(Fraction(3), (Atom(Fraction(3), 0.0, (0.25,), (1.0,)), Atom(Fraction(1), 0.5, (-1.0,), (0.25,)))),
    ),
    (0.5,),
    (0.125,),
    **{"rho": 0.0625, "ridge": 0.25, "below": (1.0,), "above": (0.125,), "shifts": (0.5, -0.25), "eta": 0.75},
)
# Two events are tied with each other and with a censored subject, and the first group holds two risk sets.
ROWS = (
    (1, True, 1.0, -0.5),
    (2, True, 0.25, 0.75),
    (2, False, -1.0, 0.5),
    (2, True, 0.5, 0.125),
    (4, True, -0.75, -1.0),
)
WIDE = CoxInstance(
    tuple(Row(t, e, (x, y)) for t, e, x, y in ROWS), (0.5, -0.25), Fraction(1, 4), rho=0.0625, ridge=0.25
)
NARROW = replace(WIDE, rows=tuple(Row(t, e, (x,)) for t, e, x, _ in ROWS), beta=(0.5,))
BOX = replace(NARROW, below=(0.25,), above=(0.5,), shifts=(0.5, -0.25), eta=0.5)
METHOD = "sampled_derivative gradient_moment joint_gap squared_distance next_squared_distance"
CASES = {
    "law": ("one_law", LAW, law_in_coq, "X kappa law_gradient_error osc_f osc_a reweighting_error"),
    "law in one dimension": (
        "one_law",
        replace(LAW, x=tuple(row[:1] for row in LAW.x), beta=(0.5,)),
        law_in_coq,
        "law_curvature_loss",
    ),
    "mixture": (
        "mixture",
        MIXTURE,
        mixture_in_coq,
        "K value_error largest_shift_gap smallest_shift_gap shift_height shift_depth shift_curvature "
        f"profile_curvature schur_curvature optimum_noise secant {METHOD}",
    ),
    "cox": (
        "cox",
        WIDE,
        cox_in_coq,
        "r K N m failure_times normaliser_gap gradient_gap group_moment grouping_gradient_error gradient_error",
    ),
    "cox in one dimension": (
        "cox",
        replace(NARROW, rows=NARROW.rows[:2] + NARROW.rows[4:], delta=Fraction(1, 2)),
        cox_in_coq,
        "hessian_gap grouping_curvature_loss curvature_loss surrogate_curvature",
    ),
    "box": (
        "cox_box",
        BOX,
        box_in_coq,
        f"minimiser_distance drift kappa_here kappa_there L_here L_there nu_here nu_there {METHOD}",
    ),
    "fit": ("cox_fit", NARROW, fit_in_coq, "X nu nu_star offset exact_gap hessian_distance"),
}


@pytest.fixture(scope="module")
def shop(compile_once):
    sources = shipped_sources() | {"Enclosing.v": (Path(__file__).parent / "coq" / "Enclosing.v").read_text()}
    with coq.workshop(sources) as built:
        built.build(["Enclosing.v"])
        assert built.errors["Enclosing.v"] is None
        yield built


def unenclosed(shop, module, instance, in_coq, names, shifted=0):
    """The quantities for which Coq cannot prove the reference's value, moved by `shifted`."""
    truth, tight, loose = measure(instance), Fraction(1, 10**27), Fraction(1, 10**20)
    shifts = [truth.fitted.shift] if module == "one_law" else truth.profiled.each("shift")
    brackets = listed(f"({number(shift, -tight)}, {number(shift, tight)})" for shift in shifts)
    lines = ["From Coxcert Require Import Enclosing.", f"Definition instance := {in_coq(instance, truth)}."]
    for name in names.split():
        low, high = (number(getattr(truth, name), shifted + margin) for margin in (-loose, loose))
        lines.append(
            f"Goal {low} <= {module}.{name} instance <= {high}. "
            f'tryif solve [enclose {brackets}] then idtac "enclosed {name}" else idtac. Abort.'
        )
    error, output = shop.run("Case.v", "\n".join(lines))
    assert error is None
    return [name for name in names.split() if f"enclosed {name}" not in output.splitlines()]


@pytest.mark.parametrize("case", CASES)
def test_coq_encloses_the_references_values(shop, case):
    assert unenclosed(shop, *CASES[case]) == []


def test_a_value_that_is_off_in_the_nineteenth_place_is_not_enclosed(shop):
    assert unenclosed(shop, *CASES["law"], shifted=Fraction(1, 10**19)) == CASES["law"][3].split()
