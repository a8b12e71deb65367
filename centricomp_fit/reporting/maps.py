"""Compressor maps."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from centricomp_fit.arrays import Array
from centricomp_fit.reporting.figures import GREY, INK, colour, panels

RPM = 30 / np.pi
Columns = Mapping[str, Array]


def speed_lines(columns: Columns) -> list[Array]:
    """The rows of each speed line of a predicted map."""
    speeds = np.asarray(columns["speed"])
    return [np.flatnonzero(speeds == speed) for speed in np.unique(speeds)]


def draw_lines(axes: Any, columns: Columns, quantity: str, flow_scale: float = 1.0, **style: Any) -> None:
    """One quantity along each speed line, dotted in surge, with its 90 % interval where there is one."""
    for index, rows in enumerate(speed_lines(columns)):
        flow = np.asarray(columns["mass_flow"])[rows] * flow_scale
        label = f"{np.asarray(columns['speed'])[rows[0]] * RPM:,.0f} rpm"
        values, line = np.asarray(columns[quantity])[rows], {"color": colour(index)} | style
        stable = int(
            (np.asarray(columns["status"])[rows] == "surge").sum()
        )  # a line starts at its lowest flow
        axes.plot(flow[: stable + 1], values[: stable + 1], **line | {"linestyle": ":", "label": None})
        axes.plot(flow[stable:], values[stable:], **{"label": label} | line)
        if f"{quantity}_low" in columns:
            low, high = (np.asarray(columns[f"{quantity}_{side}"])[rows] for side in ("low", "high"))
            axes.fill_between(flow, low, high, color=colour(index), alpha=0.15, linewidth=0)


def map_figure(
    columns: Columns,
    design_point: Mapping[str, float] | None = None,
    flow_unit: tuple[str, float] = ("kg/s", 1.0),
) -> Figure:
    """Pressure ratio and polytropic efficiency of a predicted map.

    `flow_unit` is a name and its count in 1 kg/s.
    """
    figure, (left, right) = panels(2, height=4)
    unit, scale = flow_unit
    rise = "pressure_ratio" if np.isfinite(columns["pressure_ratio"]).any() else "polytropic_head"
    for axes, quantity in ((left, rise), (right, "polytropic_efficiency")):
        draw_lines(axes, columns, quantity, scale)
        own_unit = "J/kg" if quantity == "polytropic_head" else "–"
        axes.set(xlabel=f"mass flow [{unit}]", ylabel=f"{quantity.replace('_', ' ')} [{own_unit}]")
        if design_point:
            axes.plot(
                design_point["mass_flow"] * scale,
                design_point[quantity],
                "*",
                color=INK,
                ms=11,
                label="design point",
            )
    flows, ratios, limits = (np.asarray(columns[name]) for name in ("mass_flow", rise, "surge_mass_flow"))
    lines = speed_lines(columns)
    ratio = [np.interp(limits[rows[0]], flows[rows], ratios[rows]) for rows in lines]
    left.plot(
        [limits[rows[0]] * scale for rows in lines], ratio, "--", color=GREY, linewidth=1, label="surge"
    )
    if np.isfinite(columns["polytropic_efficiency"]).any():
        best = np.nanmax(columns["polytropic_efficiency"])
        right.set_ylim(bottom=max(right.get_ylim()[0], best - 0.3), top=min(right.get_ylim()[1], best + 0.08))
    else:
        right.remove()
    left.legend()
    return figure
