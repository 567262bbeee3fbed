"""From results.json to one self-contained HTML page."""

import base64
import json
import re
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from math_core import LatexToMathML

from ..document import Json, dumps
from . import bound_figures, fit_figures, graph, trajectories
from .figures import power_of_ten

HERE = Path(__file__).parent
OPERATORS = {"<=": "≤", ">=": "≥", "<": "<", ">": ">", "==": "="}
_CONVERTER = LatexToMathML()


@cache
def mathml(latex: str) -> Markup:
    # math-core escapes the text in a formula; the fractions keep their full size, which reads better on a phone.
    return Markup(_CONVERTER.convert_with_local_state(rf"\displaystyle {latex}", displaystyle=False))


def number(value: float | None, digits: int = 3) -> str:
    """A number for people: 0.0123, 4,028 or 1.2×10⁻⁵."""
    if value is None:
        return "–"
    if isinstance(value, int) and abs(value) < 10**9:
        return f"{value:,}"
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        rounded = float(f"{value:.{digits}g}")
        return (f"{rounded:,.0f}" if abs(rounded) >= 10**digits else f"{rounded:.{digits}g}").replace("-", "−")
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{float(mantissa):g}×".replace("-", "−").removeprefix("1×") + power_of_ten(int(exponent))


def ratio(value: float | None) -> str:
    """A violation, however slight, never prints as 1."""
    return f"1 + {number(value - 1, 2)}" if value is not None and 1 < value < 1.0001 else number(value, 5)


def anchor(name: str) -> str:
    return "claim-" + re.sub(r"[^\w.-]", "-", name)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"math": mathml, "number": number, "ratio": ratio, "anchor": anchor}
    font = base64.b64encode((HERE / "fonts" / "stix-two-math-subset.woff2").read_bytes()).decode()
    environment.globals |= {
        "operators": OPERATORS,
        "math_font": font,
        "bound_figures": bound_figures,
        "fit_figures": fit_figures,
        "trajectories": trajectories,
        "graph_layout": graph.layout,
    }
    return environment


def render(results: Json) -> str:
    """The page of whichever command wrote the results."""
    return _environment().get_template(f"{results['command']}.html").render(results=results)


def report_texts(results: Json, folder: Path) -> dict[Path, str]:
    """The page is drawn from the JSON text itself, so it can show nothing that the file lacks."""
    text = dumps(results)
    return {folder / "results.json": text + "\n", folder / "index.html": render(json.loads(text))}
