"""Small matplotlib figures as inline SVG, and what all of them share."""

import io
import math
import re
import warnings
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from markupsafe import Markup, escape
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from .numbers import power_of_ten

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9")
# Each series also has a marker or a dash of its own, so that a print in grey tells them apart.
MARKERS = "osD^vP*"
DASHES = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 3)), (0, (1, 3)))
GREY = "#566074"
STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "coxcert",
    "font.size": 9,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.titlesize": 9.5,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.2,
    "lines.markersize": 4.5,
    "text.parse_math": False,
}
_SERIES: dict[str | None, Figure] = {}


class Picture:
    """After its `with` block, `svg` holds it."""

    def __init__(self, figure: Figure) -> None:
        self.figure, self.svg = figure, Markup()

    @property
    def axes(self) -> Axes:
        return self.figure.axes[0]


@contextmanager
def plot(
    description: str,
    x_label: str,
    y_label: str,
    log: str = "",
    size: tuple[float, float] = (4.2, 3.0),
    left: float = 0.68,
    *,
    series: str | None = None,
) -> Iterator[Picture]:
    """`log` names the axes ("x", "y" or "xy") whose data the caller passes through `log10`.

    The plots of a `series` have one size, log axes, and only lines. They share their axes, which are slow to make.
    """
    with canvas(description, size, _SERIES.pop(series, None)) as result:
        width, height = size
        if not result.figure.axes:
            result.figure.add_axes((left / width, 0.48 / height, 1 - (left + 0.2) / width, 1 - 0.74 / height))
        axes = result.axes
        axes.set(xlabel=x_label, ylabel=y_label)
        yield result
        for name in log:
            _label_powers(getattr(axes, f"{name}axis"))
    if series is not None:
        for line in list(axes.lines):
            line.remove()
        axes.relim()
        axes.set(xlim=(0, 1), ylim=(0, 1))
        axes.set_autoscale_on(True)
        _SERIES[series] = result.figure


@contextmanager
def canvas(description: str, size: tuple[float, float], figure: Figure | None = None) -> Iterator[Picture]:
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        # The browser draws the text, with its own fonts.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield (result := Picture(figure or Figure(figsize=size)))
        buffer = io.StringIO()
        result.figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    body = buffer.getvalue()
    view_box = re.findall(r'viewBox="[^"]*"', body)[0]
    body = body[body.index(">", body.index("<svg")) + 1 :]
    body = re.sub(r"<defs>\s*<style.*?</style>\s*</defs>", "", re.sub(r'<g id="[^"]*"', "<g", body), flags=re.DOTALL)
    # Shorter numbers, in tags only: the text between them may be a user's.
    body = re.sub(
        r"<[^>]+>\s*", lambda tag: re.sub(r"(\d\.\d\d)\d+", r"\1", tag[0].strip().replace("xlink:", "")), body
    )
    # A clip path is ignored while its figure is folded away, so no two figures may share one.
    body = re.sub(r'(?<=<clipPath id=")|(?<=clip-path="url\(#)', f"c{zlib.crc32(body.encode()):x}", body)
    result.svg = Markup(f'<svg role="img" aria-label="{escape(description)}" {view_box}>{body}')


def _label_powers(axis: Any) -> None:
    low, high = axis.get_view_interval()
    if high - low >= 2:
        axis.set_major_locator(MaxNLocator(5, integer=True))
        axis.set_major_formatter(FuncFormatter(lambda value, _: power_of_ten(round(value))))
        return
    steps = (1, 2, 5) if high - low > 0.7 else (1, 1.5, 2, 3, 5, 7)
    ticks = [decade + math.log10(step) for decade in range(math.floor(low), math.ceil(high)) for step in steps]
    ticks = [tick for tick in ticks if low <= tick <= high]
    if len(ticks) < 2:
        ticks = list(np.log10(np.asarray(MaxNLocator(4).tick_values(10**low, 10**high)).clip(10**low, 10**high))[1:-1])
    labels = [f"{10**tick:.4g}" for tick in ticks]
    is_crowded = axis.axis_name == "x" and len(ticks) > 3 and max(map(len, labels)) > 4
    axis.set_ticks(ticks[:: 1 + is_crowded], labels[:: 1 + is_crowded])


def log10(values: Sequence[float | None] | Any) -> Any:
    """What is missing or not positive becomes NaN, which matplotlib leaves out."""
    array = np.array(values, dtype=float)
    return np.log10(np.where(array > 0, array, np.nan))
