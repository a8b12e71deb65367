"""A chart as a figure for plotly.js, which `static/plots.js` draws."""

from html import escape
from typing import Any

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.reporting.figures import GREY, INK
from centricomp_fit.service.charts.chart import BAND_OPACITY, LINES, Chart, Panel, Series

_DASHES = {"-": "solid", "--": "7px,4px", ":": "2px,3px"}
_MARKERS = {
    "o": ("circle", 6),
    "ring": ("circle-open", 7),
    "x": ("x", 9),
    "D": ("diamond", 10),
    "*": ("star", 15),
}
_GAPS = (0.09, 0.12)  # between columns and between rows, as shares of the whole


def inert(text: str) -> str:
    r"""plotly.js reads links and other tags in any text, so they are escaped.

    >>> inert("<a href='x'>R&D</a>\nrow 2")
    "&lt;a href='x'&gt;R&amp;D&lt;/a&gt;<br>row 2"
    """
    return escape(text, quote=False).replace("\n", "<br>")


def live_figure(chart: Chart) -> dict[str, Any]:
    """A trace's `hovertext` has places in `notes`, since the panels repeat each note."""
    notes: dict[str, int] = {}
    traces = [_trace(key, notes) | {"showlegend": True} for key in chart.legend]
    layout: dict[str, Any] = {
        "height": chart.panel_height * chart.grid[1],
        "margin": {"l": 60, "r": 10, "t": 28, "b": 45},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "legend": {"tracegroupgap": 0, "font": {"size": 11}, "itemdoubleclick": False},
        "showlegend": bool(chart.legend),
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "#fff", "font": {"color": INK}, "align": "left"},
    }
    if len(chart.panels) == 1:
        layout["legend"] |= {"orientation": "h", "y": -0.22}
    for index, panel in enumerate(chart.panels):
        own = str(index + 1) if index else ""
        layout[f"xaxis{own}"], layout[f"yaxis{own}"] = _axes(panel, index, own, chart.grid)
        traces += [
            _trace(series, notes) | {"xaxis": f"x{own}", "yaxis": f"y{own}"} for series in panel.series
        ]
    return {"data": traces, "layout": layout, "notes": list(map(inert, notes)), "file": chart.file_name}


def _axes(panel: Panel, index: int, own: str, grid: tuple[int, int]) -> list[dict[str, Any]]:
    places = index % 2, grid[1] - 1 - index // 2
    axes = []
    for label, other, place, count, gap in zip(
        (panel.x_label, panel.y_label), "yx", places, grid, _GAPS, strict=True
    ):
        step = (1 + gap) / count
        axes.append(
            {
                "title": {"text": inert(label), "standoff": 8, "font": {"size": 12}},
                "domain": [place * step, min((place + 1) * step - gap, 1)],
                "anchor": other + own,
                "type": "linear",
                "exponentformat": "none",
                "gridcolor": "#e8ebef",
                "linecolor": GREY,
                "zerolinecolor": GREY,
                "zeroline": other == "x" and panel.has_zero_line,
                "automargin": True,
            }
        )
    axes[0] |= {"matches": "x"} if index else {}
    axes[1] |= {"range": list(panel.y_range)} if panel.y_range else {}
    return axes


def _trace(series: Series, notes: dict[str, int]) -> dict[str, Any]:
    trace: dict[str, Any] = {
        "x": _numbers(series.x),
        "y": _numbers(series.y),
        "name": inert(series.name),
        "legendgroup": inert(series.name),
        "showlegend": False,
        "hoverinfo": "text" if len(series.notes) else "skip",
        "hovertext": [notes.setdefault(note, len(notes)) for note in series.notes],
        "hoverlabel": {"bordercolor": series.colour},
    }
    if len(series.rows):
        trace["customdata"] = [int(row) for row in series.rows]
    if series.style == "band":
        fill = f"{series.colour}{round(255 * BAND_OPACITY):02x}"
        return trace | {"mode": "lines", "line": {"width": 0}, "fill": "toself", "fillcolor": fill}
    if series.style in LINES:
        line = {"color": series.colour, "width": 1.8, "dash": _DASHES[series.style]}
        return trace | {"mode": "lines", "line": line}
    symbol, size = _MARKERS[series.style]
    return trace | {"mode": "markers", "marker": {"color": series.colour, "symbol": symbol, "size": size}}


def _numbers(values: Array) -> list[float | None]:
    return [float(f"{value:.7g}") if np.isfinite(value) else None for value in np.asarray(values, float)]
