"""The figures of a fit."""

import numpy as np
from markupsafe import Markup

from ..document import Json
from .figures import COLOURS, DASHES, GREY, plot

FOREST_ROWS = 60
LABEL_LENGTH = 24
# A ratio beyond this many powers of ten either way is drawn at the edge.
FOREST_LIMIT = 3


def _label(text: str) -> str:
    shown = "".join(character if character.isprintable() else " " for character in text)
    return shown if len(shown) <= LABEL_LENGTH else f"{shown[:9]}…{shown[10 - LABEL_LENGTH :]}"


def forest(results: Json) -> Markup:
    """Hazard ratios with their 95% intervals."""
    names = list(results["coef"])[:FOREST_ROWS]
    coef, errors = (
        np.array([results[key][name] for name in names], dtype=float) / np.log(10) for key in ("coef", "se")
    )
    finite = np.array([name not in results["diverging"] for name in names])
    limit = (
        min(1.1 * np.max(np.abs(coef) + 1.96 * errors, where=finite, initial=1e-6), FOREST_LIMIT) if finite.any() else 1
    )
    labels = [_label(name) for name in names]
    margin = 0.3 + 0.085 * max(map(len, labels))
    size = (4.6, 1.0 + 0.24 * len(names))
    with plot("Forest plot of the hazard ratios", "hazard ratio, with 95% interval", "", "x", size, margin) as figure:
        axes, rows = figure.axes, -np.arange(len(names))
        low, middle, high = (np.clip(coef + sign * 1.96 * errors, -limit, limit) for sign in (-1, 0, 1))
        axes.axvline(0, color=GREY, linewidth=0.8)
        axes.hlines(rows[finite], low[finite], high[finite], color=COLOURS[0])
        inside = finite & (np.abs(coef) < limit)
        axes.plot(middle[inside], rows[inside], "s", color=COLOURS[0])
        for row, value in zip(rows[~inside], coef[~inside], strict=True):
            axes.plot(np.sign(value) * limit, row, ">" if value > 0 else "<", color=COLOURS[1])
        axes.set_yticks(rows, labels)
        axes.set_ylim(0.4 - len(names), 0.6)
    return figure.svg


def baseline(results: Json) -> Markup:
    """The survival curve of the reference subject, in the first strata."""
    with plot("Baseline survival curve", "time", "probability of no event", size=(4.6, 3.2)) as figure:
        curves = [curve for curve in results["baseline"]["curves"] if curve["time"]][: len(COLOURS)]
        lines = []
        for curve, colour, dash in zip(curves, COLOURS, DASHES, strict=False):
            survival = np.nan_to_num(np.exp(-np.array(curve["cumulative_hazard"], dtype=float)))
            lines += figure.axes.step([0, *curve["time"]], [1, *survival], where="post", color=colour, linestyle=dash)
        figure.axes.set(ylim=(0, 1.02), xlim=(0, None))
        if results["strata"] > 1:
            figure.axes.legend(lines, [_label(curve["stratum"]) for curve in curves])
    return figure.svg
