"""The two figures that sum up a run: every slope, and the (delta, rho) maps."""

import math
from typing import NamedTuple

import numpy as np
from markupsafe import Markup
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm

from ..document import Json
from .figures import COLOURS, GREY, canvas, log10
from .numbers import number, power_of_ten

# The maps' one scale, in powers of ten of error / bound. Its colours darken steadily, so it also reads in grey.
DECADES = list(range(-7, 1))
SHADES = colormaps["YlGnBu"].resampled(len(DECADES) + 1)
SCALE = BoundaryNorm(DECADES, SHADES.N, extend="both")


class Slope(NamedTuple):
    """`others` are the slopes at the other multiples of the fit. The first release stored no data set's interval."""

    group: str
    label: str
    theory: float
    value: float
    interval: list[float] | None
    others: tuple[tuple[float, list[float] | None], ...] = ()


def slopes(results: Json) -> list[Slope]:
    found = []
    for kind, group, theory in (
        ("grouping", "Grouping error against δ", 2),
        ("softplus", "Softplus error against ρ", 1),
    ):
        for study in results["datasets"].values():
            curves = {
                vector["multiple"]: vector[kind] for vector in study["vectors"] if vector[kind]["slope"] is not None
            }
            at_fit, *others = (
                (curves[k]["slope"], curves[k].get("interval")) for k in sorted(curves, key=lambda k: k != 1)
            )
            found.append(Slope(group, study["title"], theory, *at_fit, tuple(others)))
    curves_of = [curve for study in results["simulations"].values() for curve in study["curves"]]
    for curve in sorted(curves_of, key=lambda curve: (curve["against"] == "N", curve["against"], -curve["exponent"])):
        group = f"{curve['quantity'][0].upper()}{curve['quantity'][1:]} against {curve['against']}"
        found.append(Slope(group, curve["family"], curve["exponent"], curve["slope"][0], curve["slope"][1:]))
    return found


def slope_figure(found: list[Slope]) -> Markup:
    lines = len(found) + 1.35 * len({slope.group for slope in found})
    width, height = 5.0, 0.55 + 0.215 * lines
    with canvas("Every empirical slope, less the theory's exponent", (width, height)) as picture:
        axes = picture.figure.add_axes((1.95 / width, 0.45 / height, 2.1 / width, 1 - 0.5 / height))
        place, group, beside = 0.0, "", axes.get_yaxis_transform()

        def write(x: float, y: float, text: str, **style: object) -> None:
            axes.text(x, y, text, transform=beside, va="center", clip_on=False, **style)  # type: ignore[arg-type]

        for slope in found:
            if slope.group != group:
                group, place = slope.group, place - 1.35
                write(-0.91, place + 0.05, group, weight="bold", size=8.5, backgroundcolor="white")
            place -= 1
            write(-0.88, place, slope.label.replace("of the events in", "in"), size=8.5)
            write(1.04, place, f"{slope.value:.2f}".replace("-", "−"), size=8.5, weight="bold")
            write(1.25, place, number(slope.theory), size=8.5, color=GREY)
            for (value, interval), lift in zip(slope.others, (0.3, -0.3), strict=False):
                _mark(axes, value, interval, slope.theory, place + lift, GREY, 2)
            _mark(axes, slope.value, slope.interval, slope.theory, place, COLOURS[0], 4.5)
        write(1.04, -0.45, "slope", size=7.5)
        write(1.25, -0.45, "theory", size=7.5, color=GREY)
        axes.axvline(0, color="black", linewidth=0.8, linestyle="--", zorder=1)
        axes.set(yticks=[], ylim=(place - 0.7, 0), xlabel="slope − the theory's exponent")
        axes.locator_params(axis="x", nbins=4)
        axes.spines["left"].set_visible(False)
    return picture.svg


def _mark(
    axes: Axes, value: float, interval: list[float] | None, theory: float, y: float, colour: str, size: float
) -> None:
    if interval:
        axes.plot(np.subtract(interval, theory), [y, y], "|-", color=colour, linewidth=size / 4, markersize=size * 1.5)
    axes.plot(value - theory, y, "o", color=colour, markersize=size)


def _short(level: float) -> str:
    return power_of_ten(round(math.log10(level))) if level < 0.01 else f"{level:g}".removeprefix("0")


def _heat_map(axes: Axes, grid: Json, title: str, *, first: bool) -> None:
    powers = np.nan_to_num(log10([[cell["ratio"] for cell in row] for row in grid["cells"]]), nan=-99)
    states = np.array([[cell["state"] for cell in row] for row in grid["cells"]])
    axes.pcolormesh(powers, cmap=SHADES, norm=SCALE, edgecolors="white", linewidth=0.5)
    for state, marker in (("met", "o"), ("fails", "X")):
        y, x = np.nonzero(states == state)
        axes.plot(
            x + 0.5, y + 0.5, marker, color="black", markeredgecolor="white", markersize=5.5 if state == "met" else 9
        )
    axes.set_xticks(np.arange(len(grid["deltas"])) + 0.5, map(_short, grid["deltas"]), size=7.5)
    axes.set_yticks(
        np.arange(len(grid["rhos"])) + 0.5, map(_short, grid["rhos"]) if first else [""] * len(grid["rhos"]), size=8
    )
    axes.set(title=title, xlabel="δ", ylabel="ρ" * first)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def heat_maps(grids: dict[str, Json], columns: int) -> Markup:
    """All on one scale, `columns` to a row."""
    columns = min(columns, len(grids))
    rows, side, gap, tall = math.ceil(len(grids) / columns), 1.8, 0.12, 2.3
    width, height = max(0.55 + columns * (side + gap), 4.0), 0.6 + rows * tall
    with canvas("Measured error divided by Theorem 4.1's bound, over δ and ρ", (width, height)) as picture:
        for index, (title, grid) in enumerate(grids.items()):
            row, column = divmod(index, columns)
            left, bottom = 0.55 + column * (side + gap), height - (row + 1) * tall + 0.42
            axes = picture.figure.add_axes((left / width, bottom / height, side / width, 1.6 / height))
            _heat_map(axes, grid, title, first=column == 0)
        key = picture.figure.add_axes((0.55 / width, 0.4 / height, 3.3 / width, 0.12 / height))
        bar = picture.figure.colorbar(axes.collections[0], key, orientation="horizontal", label="error ÷ bound")
        bar.set_ticks(DECADES, labels=[power_of_ten(power) if power else "1" for power in DECADES], size=8)
    return picture.svg
