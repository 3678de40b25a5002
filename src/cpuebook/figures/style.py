"""The one plot style: readable in grey and with colour blindness, and with users' text taken literally."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.figure import Figure

WIDTH = 6.5
FONT_SIZE = 7

# Okabe and Ito's palette. Each series also has its own marker and dashes.
BLUE, ORANGE, GREY, PALE_BLUE, INK = "#0072B2", "#D55E00", "#777777", "#CFE3F1", "#222222"
_COLOURS = (BLUE, ORANGE, "#009E73", INK, "#CC79A7", "#E69F00", "#56B4E9", GREY)
_MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*", "<")
_DASHES = ("-", "--", "-.", ":")

_SETTINGS: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": FONT_SIZE,
    "text.parse_math": False,
    "axes.titlesize": 7.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titlepad": 3,
    "axes.titley": 1.0,
    "axes.labelpad": 2,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-7, 9),
    "lines.linewidth": 1.1,
    "lines.markersize": 2.8,
    "lines.markeredgewidth": 0.7,
    "legend.frameon": False,
    "legend.borderaxespad": 0,
    "legend.borderpad": 0,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.3,
    "svg.fonttype": "none",
    "svg.hashsalt": "cpuebook",
    "savefig.dpi": 200,
    **{f"{axis}tick.major.{key}": value for axis in "xy" for key, value in (("size", 2.5), ("width", 0.6), ("pad", 2))},
}


def series_style(number: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[number % len(_COLOURS)],
        "marker": _MARKERS[number % len(_MARKERS)],
        "linestyle": _DASHES[number % len(_DASHES)],
    }


def styled() -> Any:
    """A context in which this style holds, whatever the user's own matplotlibrc says."""
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    return matplotlib.rc_context(defaults | _SETTINGS)


def svg(draw: Callable[[], Figure]) -> str:
    stream = io.StringIO()
    with styled(), warnings.catch_warnings():
        # Text stays text in the SVG, so the viewer's fonts supply what DejaVu lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        draw().savefig(stream, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    # Windows has no DejaVu Sans. Verdana's letters are nearly as wide.
    text = stream.getvalue().replace("'DejaVu Sans'", "'DejaVu Sans', Verdana, sans-serif")
    return re.sub(r"<!DOCTYPE[^>]*>\n", "", text, count=1)
