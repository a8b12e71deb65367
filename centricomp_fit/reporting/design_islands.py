"""A predicted map with its efficiency islands."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from scipy.interpolate import PchipInterpolator

from centricomp_fit.arrays import Array
from centricomp_fit.reporting.figures import ALERT, INK, panels
from centricomp_fit.reporting.maps import RPM, Columns, speed_lines

BELOW_PEAK = np.array([20, 15, 10, 7, 5, 3, 2, 1, 0])  # points under the highest whole percent
_QUANTITIES = ("mass_flow", "pressure_ratio", "polytropic_efficiency")


def islands_figure(
    columns: Columns, design_point: Mapping[str, float], flow_unit: tuple[str, float]
) -> Figure | None:
    """None if fewer than two speed lines have points between surge and choke."""
    lines = _stable_lines(columns)
    if len(lines) < 2:
        return None
    (unit, scale), speeds = flow_unit, list(lines)
    between = PchipInterpolator(speeds, list(lines.values()))(np.linspace(speeds[0], speeds[-1], 60))
    flow, ratio, efficiency = between.swapaxes(0, 1)
    levels = (np.floor(100 * efficiency.max()) - BELOW_PEAK) / 100
    figure, (axes,) = panels(height=4.8)
    shades = [str(grey) for grey in np.linspace(0.98, 0.74, len(levels))]
    axes.contourf(flow * scale, ratio, efficiency, [*levels, 1.5], colors=shades)
    islands = axes.contour(flow * scale, ratio, efficiency, levels, colors=INK, linewidths=0.6)
    axes.clabel(islands, fmt="%.2f", fontsize=8)
    for speed, (flows, ratios, _) in lines.items():
        axes.plot(flows * scale, ratios, color="#1f6fb2", linewidth=1.2)
        place = {"xy": (flows[0] * scale, ratios[0]), "xytext": (-6, 3), "textcoords": "offset points"}
        axes.annotate(f"{speed * RPM:,.0f} rpm", ha="right", fontsize=8, color="#1f6fb2", **place)
    axes.plot(flow[:, 0] * scale, ratio[:, 0], "--", color=ALERT, linewidth=1.2, label="surge")
    star = (design_point["mass_flow"] * scale, design_point["pressure_ratio"])
    axes.plot(*star, "*", color=INK, ms=11, label="design point")
    axes.set(
        xlabel=f"mass flow [{unit}]", ylabel="pressure ratio [–]", title="Islands of polytropic efficiency"
    )
    axes.use_sticky_edges = False
    axes.margins(0.1, 0.06)
    return figure


def _stable_lines(columns: Columns) -> dict[float, Array]:
    """By speed: the three quantities at equal steps from surge to where the line chokes or has no head."""
    lines = {}
    for rows in speed_lines(columns):
        values = np.array([np.asarray(columns[name], float)[rows] for name in _QUANTITIES])
        values = values[:, np.isfinite(values).all(axis=0)]
        surge = np.asarray(columns["surge_mass_flow"])[rows[0]]
        if values.shape[1] > 2 and surge < values[0, -1]:
            flows = np.linspace(max(surge, values[0, 0]), values[0, -1], 80)
            lines[float(np.asarray(columns["speed"])[rows[0]])] = PchipInterpolator(
                values[0], values, axis=1
            )(flows)
    return lines
