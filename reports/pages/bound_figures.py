"""The figures about claims and bounds."""

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes

from ..document import Json
from .figures import COLOURS, GREY, MARKERS, log10, plot

LEVELS = {"grouping": "δ", "softplus": "ρ"}
# Sides further than this many powers of ten below the bound are drawn at the foot of the plot.
DEPTH = 14


def sides_figure(claim: Json) -> Markup:
    """Left side against right side, on every instance."""
    flipped = claim["operator"] in (">", ">=")
    small, large = ("right side", "left side") if flipped else ("left side", "right side")
    points = np.array([*claim["points"], *([claim["worst_point"]] if claim["worst_point"] else [])]).reshape(-1, 2)
    if claim["operator"] == "==":
        points = np.abs(points)
    with plot(f"{small} against {large} of {claim['id']}", large, small, "xy", (3.6, 2.7), series="sides") as figure:
        y, x = log10(points).T
        if np.isfinite(x).any():
            x = np.maximum(x, np.nanmax(x) - 200)
            y = np.where(y > x - DEPTH, y, np.nan)
            low, high = (
                min(np.nanmin(x), np.nanmin(y, initial=np.inf)),
                max(np.nanmax(x), np.nanmax(y, initial=-np.inf)),
            )
            margin = 0.07 * (high - low) or 0.3
            figure.axes.plot([low - margin, high + margin], [low - margin, high + margin], color=GREY, linewidth=0.8)
            drawn = len(claim["points"])
            _scatter(figure.axes, x[:drawn], y[:drawn], margin, ".", COLOURS[0])
            _scatter(figure.axes, x[:drawn][np.isnan(y[:drawn])], low - margin, margin, "|", GREY)
            figure.axes.plot(x[drawn:], y[drawn:], "*", color=COLOURS[1], markersize=10)
            figure.axes.set_xlim(np.nanmin(x) - margin, np.nanmax(x) + margin)
    return figure.svg


def _scatter(axes: Axes, x: np.ndarray, y: np.ndarray | float, margin: float, marker: str, colour: str) -> None:
    # Points that would cover each other are drawn once.
    cell = margin / 12
    points = np.column_stack(np.broadcast_arrays(x, y))
    kept = np.unique(np.round(points[np.isfinite(points).all(axis=1)] / cell), axis=0) * cell
    axes.plot(*kept.T, marker, color=colour, alpha=0.6, markersize=4)


def _curve(axes: Axes, points: list[Json], index: int, label: str, *, bound: bool) -> None:
    levels = log10([point["level"] for point in points])
    errors = log10([point["error"] if point["resolved"] else None for point in points])
    met = np.array([point["hypotheses_hold"] for point in points])
    colour, marker = COLOURS[index], MARKERS[index]
    axes.plot(levels, errors, color=colour)
    measured = np.isfinite(errors).any()
    axes.plot(levels[met], errors[met], marker, color=colour, label=label if measured else None)
    axes.plot(levels[~met], errors[~met], marker, color=colour, markerfacecolor="white")
    if bound:
        style: Json = {"color": colour, "linewidth": 0.9, "marker": marker, "markevery": [0], "markersize": 3}
        bounds = log10([point["bound"] for point in points])
        axes.plot(levels, bounds, "--", label=None if measured else f"{label}: no error", **style)


def error_figure(kind: str, curves: dict[str, Json], title: str, *, bounds: bool = True) -> Markup:
    """Gradient errors against delta or rho, with their bounds or, as in the paper's figure, a guide of the order."""
    with plot(f"{title}: {kind} error", LEVELS[kind], f"{kind} error of the gradient", "xy", (4.2, 3.4)) as figure:
        axes = figure.axes
        for index, (label, curve) in enumerate(curves.items()):
            _curve(axes, curve[kind]["points"], index, label, bound=bounds)
        low, high = axes.get_ylim()
        if not bounds:
            order, ends = 2 if kind == "grouping" else 1, np.array(axes.get_xlim())
            axes.plot(ends, low + order * (ends - ends[0]), "--", color=GREY, label=f"slope {order}")
        axes.set_ylim(low - 0.3 * (high - low), high)
        axes.set_title(title)
        axes.legend(loc="lower right", ncols=2, columnspacing=0.6, handletextpad=0.3)
    return figure.svg


def rate_figure(curve: Json) -> Markup:
    """Estimates against the horizon or the sample size, with the theory's exponent and the linearised prediction."""
    x, y = log10(curve["sizes"]), log10([estimate[0] for estimate in curve["estimates"]])
    with plot(
        f"{curve['family']}: {curve['quantity']}", curve["against"], curve["quantity"], "xy", (3.8, 3.0), 0.8
    ) as figure:
        axes = figure.axes
        axes.plot(x, y, "o", color=COLOURS[0], label=f"slope {curve['slope'][0]:.2f}")
        axes.plot(x, y[0] + curve["exponent"] * (x - x[0]), ":", color=GREY, label=f"theory {curve['exponent']:g}")
        if curve["predicted"]:
            axes.plot(x, log10(curve["predicted"]), "--", color=COLOURS[1], label="linearised")
        axes.set_title(curve["family"])
        axes.legend()
    return figure.svg


def rates_figure(curves: list[Json], title: str) -> Markup:
    """Several estimates of one quantity, each with its slope and that slope's interval."""
    with plot(title, curves[0]["against"], curves[0]["quantity"], "xy", (4.6, 2.8), 0.8) as figure:
        axes = figure.axes
        for index, curve in enumerate(curves):
            x, y = log10(curve["sizes"]), log10([estimate[0] for estimate in curve["estimates"]])
            fitted, low, high = curve["slope"]
            label = f"{curve['family']}: {fitted:.2f} ({low:.2f} to {high:.2f})"
            axes.plot(x, y, MARKERS[index], color=COLOURS[index], label=label)
            axes.plot(x, y.mean() + fitted * (x - x.mean()), color=COLOURS[index], linewidth=0.9)
        bottom, top = axes.get_ylim()
        axes.set_ylim(bottom - 0.35 * (top - bottom), top)
        axes.set_title(title)
        axes.legend(loc="lower right")
    return figure.svg
