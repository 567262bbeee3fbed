"""Remark A.5: a ridge gives the profile its curvature."""

from sympy import Rational

from .. import quantities as Q
from ..claim import POSITIVE, REAL, Claim, algebra, false_bounds, relation, textbook

u, G_ss, G_ts, G_tt = Q.variables("u G_ss G_ts G_tt")

RIDGE_CURVATURE = Claim(
    id="A.5/ridge-curvature",
    number="Remark A.5",
    title="The profile keeps the regulariser's curvature",
    setting="mixture",
    narrower="It is stated for Hessians: if the regulariser's is at least λ on the domain, so is the profile's.",
    statement=relation(Q.profile_curvature, ">=", Q.ridge),
    rests_on=("A/schur",),
    steps=(
        textbook(
            "Partial minimisation preserves convexity",
            "Every sample function is jointly convex.",
            Q.sample_convexity,
            ">=",
            0,
        ),
        algebra(
            "The Schur complement is the least value of the joint quadratic form.",
            G_tt + 2 * G_ts * u + G_ss * u**2,
            ">=",
            G_tt - G_ts**2 / G_ss,
            G_tt=REAL,
            G_ts=REAL,
            G_ss=POSITIVE,
            u=REAL,
        ),
    ),
    mutants=false_bounds(Rational(101, 100) * Q.ridge),
)

CLAIMS = (RIDGE_CURVATURE,)
