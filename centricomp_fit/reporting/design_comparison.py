"""The plots that set an optimised design beside the sized one."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from centricomp_fit.meanline import predict_map
from centricomp_fit.reporting.design_figures import axis_label
from centricomp_fit.reporting.design_tables import train_contours
from centricomp_fit.reporting.design_units import shown
from centricomp_fit.reporting.figures import FIT, GREY, colour, panels
from centricomp_fit.sizing import Design

_TINTS = {"sized": colour(1), "optimised": FIT}


def sections_figure(start: Design, optimum: Design, system: str) -> Figure:
    scale = shown("radius", 1.0, system)[0]
    figure, grid = panels(2, height=4.8, sharex=True, sharey=True)
    for axes, (name, tint), design in zip(grid, _TINTS.items(), (start, optimum), strict=True):
        for curve in train_contours(design).values():
            axes.plot(*(curve * scale).T, color=tint, linewidth=1.2)
        axes.axhline(0, color=GREY, linestyle="-.", linewidth=1)
        axes.set(xlabel=axis_label("axial_position", system), title=name.capitalize(), aspect="equal")
    grid[0].set_ylabel(axis_label("radius", system))
    return figure


def trade_figure(start: Design, optimum: Design, summary: Mapping[str, Any], system: str) -> Figure:
    """Both speed lines from surge to choke, and the best efficiency for each range."""
    figure, (left, right) = panels(2, height=4.2)
    scale, scores = shown("mass_flow", 1.0, system)[0], (summary["baseline"]["score"], summary["score"])
    front = [summary["score"], *summary["trade_off"]]
    ranges = [100 * each["range"] for each in front]
    right.plot(
        ranges,
        [each["polytropic_efficiency"] for each in front],
        "o-",
        color=GREY,
        label="best for its range",
    )
    for (name, tint), design, score in zip(_TINTS.items(), (start, optimum), scores, strict=True):
        line = predict_map(design.compressor, design.flow.conditions.speed, intervals=False).columns
        stable = (line["mass_flow"] >= 0.999 * line["surge_mass_flow"]) & (
            line["mass_flow"] <= design.line.end_flow
        )
        left.plot(
            line["mass_flow"][stable] * scale, line["polytropic_efficiency"][stable], color=tint, label=name
        )
        left.plot(
            design.flow.conditions.mass_flow * scale,
            design.flow.polytropic_efficiency,
            "*",
            color=tint,
            ms=11,
        )
        efficiency = np.nan if score["polytropic_efficiency"] is None else score["polytropic_efficiency"]
        right.plot(100 * score["range"], efficiency, "*", color=tint, ms=11, label=name)
    label = axis_label("polytropic_efficiency", system)
    left.set(xlabel=axis_label("mass_flow", system), ylabel=label, title="At the design speed, from surge")
    right.set(
        xlabel="range, 1 − surge flow / design flow [%]", ylabel=label, title="Efficiency against range"
    )
    return figure
