"""A chart as a picture, for a browser without JavaScript."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from centricomp_fit.reporting.figures import GREY, INK, SIDE, legend_beside, panels
from centricomp_fit.service.charts.chart import BAND_OPACITY, LINES, Chart, Panel, Series

NUMBERED = 3  # with no hover, the largest errors of a panel carry their row's number
_PIXELS = 105  # to the inch
_SIZES = {"x": 7, "D": 6, "*": 12}


def still_figure(chart: Chart) -> Figure:
    columns, rows = chart.grid
    height = rows * chart.panel_height / _PIXELS
    figure, grid = panels(columns, rows, width=3 + 3.5 * columns, height=height, side=SIDE, sharex=True)
    for axes, panel in zip(grid, chart.panels, strict=False):
        for series in panel.series:
            _draw(axes, series)
        if panel.has_zero_line:
            axes.axhline(0, color=GREY, linewidth=1)
            _number_largest(axes, panel)
        axes.set(xlabel=panel.x_label, ylabel=panel.y_label, ylim=panel.y_range)
        axes.tick_params(labelbottom=True)
        axes.ticklabel_format(useOffset=False)
    if chart.legend:
        legend_beside(figure, [_draw(grid[0], key) for key in chart.legend])
    for spare in grid[len(chart.panels) :]:
        spare.remove()
    return figure


def _draw(axes: Any, series: Series) -> Any:
    look: dict[str, Any] = {"color": series.colour, "label": f" {series.name}"}  # "_name" would be hidden
    if series.style == "band":
        return axes.fill(series.x, series.y, alpha=BAND_OPACITY, linewidth=0, **look)[0]
    if series.style == "ring":
        return axes.plot(series.x, series.y, "o", mfc="none", **look)[0]
    look |= {} if series.style in LINES else {"ms": _SIZES.get(series.style, 4)}
    return axes.plot(series.x, series.y, series.style, **look)[0]


def _number_largest(axes: Any, panel: Panel) -> None:
    points = [
        (row, x, y)
        for series in panel.series
        for row, x, y in zip(series.rows, series.x, series.y, strict=False)
        if np.isfinite(x + y)
    ]
    for row, x, y in sorted(points, key=lambda point: -abs(point[2]))[:NUMBERED]:
        axes.annotate(f"row {row}", (x, y), (5, 2), textcoords="offset points", color=INK, size=8)
