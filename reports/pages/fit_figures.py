"""The figures of a fit."""

import numpy as np
from markupsafe import Markup

from ..document import Json
from .figures import COLOURS, DASHES, GREY, plot
from .numbers import number

FOREST_ROWS, TABLE_ROWS = 60, 500
LABEL_LENGTH = 24
# A ratio beyond this many powers of ten either way is drawn at the edge.
FOREST_LIMIT = 3


def _label(text: str) -> str:
    shown = "".join(character if character.isprintable() else " " for character in text)
    return shown if len(shown) <= LABEL_LENGTH else f"{shown[:9]}…{shown[10 - LABEL_LENGTH :]}"


def listed_columns(results: Json) -> list[str]:
    """All, in the model's order; or of very many, the clearest effects first."""
    names = list(results["coef"])
    return (
        names
        if len(names) <= TABLE_ROWS
        else sorted(names, key=lambda name: -abs(results["z"][name] or 0))[:TABLE_ROWS]
    )


def forest(results: Json) -> Markup:
    """Hazard ratios with their 95% intervals."""
    names = listed_columns(results)[:FOREST_ROWS]
    coef, errors = (
        np.array([results[key][name] for name in names], dtype=float) / np.log(10) for key in ("coef", "se")
    )
    withheld = np.array([results["z"][name] is None for name in names])
    errors[withheld] = 0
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
        axes.plot(middle[inside & ~withheld], rows[inside & ~withheld], "s", color=COLOURS[0])
        axes.plot(middle[inside & withheld], rows[inside & withheld], "o", color=COLOURS[1], fillstyle="none")
        for row, value in zip(rows[~inside], coef[~inside], strict=True):
            axes.plot(np.sign(value) * limit, row, ">" if value > 0 else "<", color=COLOURS[1])
        axes.set_yticks(rows, labels)
        axes.set_ylim(0.4 - len(names), 0.6)
    return figure.svg


def baseline(results: Json) -> Markup:
    """The survival curve of the reference subject, in the first strata, with its interval if it has one."""
    with plot("Baseline survival curve", "time", "probability of no event", size=(4.6, 3.2)) as figure:
        curves = [curve for curve in results["baseline"]["curves"] if curve["time"]][: len(COLOURS)]
        lines, start = [], results["baseline"].get("from", 0)
        for curve, colour, dash in zip(curves, COLOURS, DASHES, strict=False):
            survival = np.nan_to_num(np.exp(-np.array(curve["cumulative_hazard"], dtype=float)))
            times = [start, *curve["time"]]
            lines += figure.axes.step(times, [1, *survival], where="post", color=colour, linestyle=dash)
            if "lower" in curve:
                low, high = (np.array([1, *curve[side]], dtype=float) for side in ("lower", "upper"))
                figure.axes.fill_between(
                    times, low, high, step="post", color=colour, alpha=0.18 / len(curves) ** 0.5, lw=0
                )
        figure.axes.set(ylim=(0, 1.02), xlim=(start, None))
        if results["strata"] > 1:
            figure.axes.legend(lines, [_label(curve["stratum"]) for curve in curves])
    return figure.svg


def schoenfeld(results: Json, name: str) -> Markup:
    """A term's scaled residuals with their trend. The axis is even in the Kaplan-Meier scale, and labelled in time."""
    plots = results["schoenfeld"]
    term, axis = plots["terms"][name], plots["axis"]
    label = "log hazard ratio" if term["columns"] == 1 else "multiple of the fitted effect"
    with plot(f"Scaled Schoenfeld residuals of {name}", "time", label, size=(3.8, 2.7)) as figure:
        axes, residuals = figure.axes, np.array(term["residuals"], dtype=float)
        shown = [term["level"], *np.nanquantile(np.append(residuals, term["level"]), (0.01, 0.99))]
        if term["trend"] is not None:
            trend, band = (np.array(term[key] or 0, dtype=float) for key in ("trend", "band"))
            axes.fill_between(plots["grid"], trend - band, trend + band, color=COLOURS[0], alpha=0.25, lw=0, zorder=3)
            axes.plot(plots["grid"], trend, color=COLOURS[0], linewidth=1.8, zorder=4)
            shown += [np.nanmin(trend - band), np.nanmax(trend + band)]
        margin = 0.1 * (max(shown) - min(shown)) or 1
        low, high = min(shown) - margin, max(shown) + margin
        axes.plot(plots["scale"], np.clip(residuals, low, high), ".", color=GREY, alpha=0.55, markersize=5, mew=0)
        axes.axhline(term["level"], color=COLOURS[1], linestyle="--", zorder=5)
        scale = np.array(axis["scale"])
        ticks = sorted({int(np.abs(scale - even).argmin()) for even in np.linspace(scale[0], scale[-1], 5)})
        axes.set_xticks(scale[ticks], [number(float(axis["time"][tick])) for tick in ticks])
    return figure.svg
