"""Compressor maps, from the columns of a prediction. Each line's points are in order of flow."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from centricomp_fit.arrays import Array
from centricomp_fit.reporting.figures import ALERT, GREY, INK, SIDE, colour, legend_beside, panels

RPM = 30 / np.pi
Columns = Mapping[str, Array]
MOST_SPEEDS_NAMED = 14
_STYLES = {"-": None, "--": "untested or extrapolated", ":": "in surge"}
_ENDS: dict[str, dict[str, Any]] = {
    "surge": {"color": ALERT, "linewidth": 1.1, "marker": "|"},
    "choke": {"color": INK, "linewidth": 0.8, "marker": "|"},
}
_SURGE_BAND: dict[str, Any] = {"color": ALERT, "alpha": 0.1, "linewidth": 0}


def speed_lines(columns: Columns) -> list[Array]:
    """The rows of each speed line of a predicted map."""
    speeds = np.asarray(columns["speed"])
    return [np.flatnonzero(speeds == speed) for speed in np.unique(speeds)]


def line_styles(columns: Columns) -> Array:
    """For each point: solid, dashed where it is untested or extrapolated, or dotted in surge."""
    status = np.asarray(columns["status"])
    untested = ~np.asarray(columns["tested"], bool) if "tested" in columns else False
    return np.select([status == "surge", untested | (status == "extrapolated")], [":", "--"], "-")


def draw_lines(axes: Any, columns: Columns, quantity: str, flow_scale: float = 1.0) -> None:
    """One quantity along each speed line, with its 90 % interval where there is one."""
    styles = line_styles(columns)
    for index, rows in enumerate(speed_lines(columns)):
        flow = np.asarray(columns["mass_flow"])[rows] * flow_scale
        values, first = np.asarray(columns[quantity])[rows], 0
        steps = [
            max(pair, key=list(_STYLES).index) for pair in zip(styles[rows], styles[rows][1:], strict=False)
        ]
        for style, run in groupby(steps):
            part = slice(first, (first := first + len(list(run))) + 1)
            axes.plot(flow[part], values[part], color=colour(index), linestyle=style)
        if f"{quantity}_low" in columns:
            low, high = (np.asarray(columns[f"{quantity}_{side}"])[rows] for side in ("low", "high"))
            axes.fill_between(flow, low, high, color=colour(index), alpha=0.15, linewidth=0)


def draw_ends(axes: Any, columns: Columns, quantity: str, flow_scale: float = 1.0) -> None:
    """The surge line with its interval, and the choke line, through the ends of the speed lines."""
    flows, values = (np.asarray(columns[name], float) for name in ("mass_flow", quantity))
    lines = [known for rows in speed_lines(columns) if len(known := rows[np.isfinite(values[rows])])]

    def of_lines(name: str) -> Array:
        return np.asarray(columns[name])[[rows[0] for rows in lines]]

    for end, style in _ENDS.items():
        at = of_lines(f"{end}_mass_flow")
        heights = [np.interp(flow, flows[rows], values[rows]) for flow, rows in zip(at, lines, strict=True)]
        axes.plot(at * flow_scale, heights, label=end, **style)
        if end == "surge" and "surge_mass_flow_low" in columns and lines:
            low, high = (of_lines(f"surge_mass_flow_{side}") * flow_scale for side in ("low", "high"))
            edge = {"linewidth": 4} if len(lines) == 1 else {}
            axes.fill([*low, *high[::-1]], [*heights, *heights[::-1]], **_SURGE_BAND | edge)


def map_legend(figure: Figure, maps: list[Columns], others: list[Any]) -> None:
    """Beside the panels: the speeds of the last map, what the kinds of line mean, and `others`."""
    speeds = list(enumerate(np.unique(np.asarray(maps[-1]["speed"]))))
    entries: list[Any] = [
        Line2D([], [], color=colour(index), label=f"{speed * RPM:,.0f} rpm")
        for index, speed in speeds[:: (len(speeds) - 1) // MOST_SPEEDS_NAMED + 1][::-1]
    ]
    used = {style for columns in maps for style in line_styles(columns)}
    entries += [
        Line2D([], [], color=GREY, ls=s, label=name) for s, name in _STYLES.items() if name and s in used
    ]
    entries.append(Line2D([], [], label="surge line", **_ENDS["surge"]))
    if any("surge_mass_flow_low" in columns for columns in maps):
        entries.append(Patch(label="its 90 % interval", **_SURGE_BAND))
    legend_beside(figure, [*entries, Line2D([], [], label="choke line", **_ENDS["choke"]), *others])


def map_figure(
    columns: Columns,
    design_point: Mapping[str, float] | None = None,
    flow_unit: tuple[str, float] = ("kg/s", 1.0),
) -> Figure:
    """Pressure ratio and polytropic efficiency of a predicted map.

    `flow_unit` is a name and its count in 1 kg/s.
    """
    figure, (left, right) = panels(2, height=4, side=SIDE)
    (unit, scale), marks = flow_unit, []
    rise = "pressure_ratio" if np.isfinite(columns["pressure_ratio"]).any() else "polytropic_head"
    for axes, quantity in ((left, rise), (right, "polytropic_efficiency")):
        draw_lines(axes, columns, quantity, scale)
        own_unit = "J/kg" if quantity == "polytropic_head" else "–"
        axes.set(xlabel=f"mass flow [{unit}]", ylabel=f"{quantity.replace('_', ' ')} [{own_unit}]")
        if design_point:
            place = design_point["mass_flow"] * scale, design_point[quantity]
            marks = axes.plot(*place, "*", color=INK, ms=11, label="design point")
    draw_ends(left, columns, rise, scale)
    if np.isfinite(columns["polytropic_efficiency"]).any():
        best = np.nanmax(columns["polytropic_efficiency"])
        right.set_ylim(bottom=max(right.get_ylim()[0], best - 0.3), top=min(right.get_ylim()[1], best + 0.08))
    else:
        right.remove()
    map_legend(figure, [columns], marks)
    return figure
