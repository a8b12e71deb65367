"""What all plots share: colours, size, and the way into a page."""

import base64
import io
import threading
from typing import Any

from markupsafe import Markup
from matplotlib import rcParams
from matplotlib.figure import Figure

INK, GREY, FIT, ALERT = "#1d2733", "#8a94a0", "#1f6fb2", "#c2452d"
COLOURS = ("#1f6fb2", "#d9822b", "#2f9068", "#c2452d", "#7a5fb0", "#8c6d46", "#3aa6b9", "#b0548f")
SIDE = 1.75  # inches: the room for a map's legend
_DRAWING = threading.Lock()  # matplotlib's fonts are not safe across threads

rcParams.update(
    {
        "font.size": 9,
        "text.parse_math": False,  # users' text stays text
        "svg.fonttype": "none",
        "svg.hashsalt": "centricomp-fit",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": GREY,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.titlesize": 10,
        "grid.color": "#e8ebef",
        "legend.frameon": False,
        "legend.fontsize": 8,
        "lines.linewidth": 1.5,
        "lines.markersize": 4,
    }
)


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def panels(
    columns: int = 1,
    rows: int = 1,
    *,
    width: float = 10.0,
    height: float = 3.6,
    side: float = 0.0,
    **options: Any,
) -> tuple[Figure, Any]:
    """A figure and its flat array of axes. Margins are fixed: automatic layout would double the time.

    `side` is the room for `legend_beside`, in inches.
    """
    figure = Figure(figsize=(width, height))
    margins = {
        "left": 0.7 / width,
        "right": 1 - (0.15 + side) / width,
        "bottom": 0.5 / height,
        "top": 1 - 0.3 / height,
    }
    grid = figure.subplots(
        rows, columns, squeeze=False, gridspec_kw=margins | {"wspace": 0.22, "hspace": 0.32}, **options
    )
    return figure, grid.ravel()


def legend_beside(figure: Figure, entries: list[Any]) -> None:
    """To the right of all panels, where it hides no curve."""
    corner = figure.axes[0].get_gridspec().get_subplot_params(figure)  # type: ignore[union-attr]
    figure.legend(handles=entries, loc="upper left", bbox_to_anchor=(corner.right, corner.top))


def svg_of(figure: Figure) -> bytes:
    stream = io.BytesIO()
    with _DRAWING:
        figure.savefig(
            stream, format="svg", metadata={"Date": None, "Creator": None, "Type": None, "Format": None}
        )
    return stream.getvalue()


def embed(figure: Figure, description: str) -> Markup:
    """The figure as an image element that carries its own SVG."""
    source = base64.b64encode(svg_of(figure)).decode()
    return Markup('<img class="plot" alt="{}" src="data:image/svg+xml;base64,{}">').format(
        description, source
    )
