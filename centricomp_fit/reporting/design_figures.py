"""The drawings and plots of a design. Those of geometry are to scale."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from centricomp_fit.arrays import Array
from centricomp_fit.reporting.design_outlines import Curves, front_view, return_view
from centricomp_fit.reporting.design_units import header, shown
from centricomp_fit.reporting.figures import ALERT, FIT, GREY, INK, colour, panels
from centricomp_fit.sizing.result import SizedStage, Table, Values, words

LEGEND_HEIGHT = 0.5  # inches
_TINTS = {
    "rim": GREY,
    "impeller_blade": FIT,
    "splitter": colour(6),
    "diffuser_vane": colour(1),
    "volute": INK,
}


def with_legends_below(figure: Figure) -> Figure:
    """Each panel's legend goes into a strip of its own under the panel, where it can cover no curve."""
    width, height = figure.get_size_inches()
    taller = height + LEGEND_HEIGHT
    figure.set_size_inches(width, taller)
    for axes in figure.axes:
        left, bottom, across, up = axes.get_position(original=True).bounds
        axes.set_position((left, (bottom * height + LEGEND_HEIGHT) / taller, across, up * height / taller))
        if axes.get_legend_handles_labels()[0]:
            top = (left + across / 2, (LEGEND_HEIGHT + 0.08) / taller)
            axes.legend(
                loc="upper center",
                bbox_to_anchor=top,
                bbox_transform=figure.transFigure,
                ncols=4,
                columnspacing=1.2,
            )
    return figure


def axis_label(name: str, system: str) -> str:
    text = words(header(name, system))
    return text if "[" in text else f"{text} [–]"


def _plot(axes: Any, table: Table, x: str, y: str, system: str, rows: Array = ..., **style: Any) -> None:
    axes.plot(*(shown(name, np.asarray(table[name])[rows], system)[0] for name in (x, y)), **style)
    axes.set(xlabel=axis_label(x, system), ylabel=axis_label(y, system))


def _draw_meridional(axes: Any, contours: Mapping[str, Array], system: str) -> None:
    scale = shown("radius", 1.0, system)[0]
    for name, curve in contours.items():
        style = {"color": FIT, "linewidth": 1} if name.endswith("edge") else {"color": INK}
        axes.plot(*(curve * scale).T, **style)
    axes.axhline(0, color=GREY, linestyle="-.", linewidth=1)
    axes.set(
        xlabel=axis_label("axial_position", system),
        ylabel=axis_label("radius", system),
        title="Meridional section",
    )
    axes.set_aspect("equal", adjustable="datalim")


def _draw_along_axis(axes: Any, view: Curves, title: str, system: str) -> None:
    scale = shown("radius", 1.0, system)[0]
    for name, curves in view.items():
        line = np.concatenate([np.append(curve, np.nan) for curve in curves]) * scale
        label = {"rim": None, "volute": "volute and cone"}.get(name, f"{words(name)}s")
        style = {"color": _TINTS.get(name, colour(2)), "linewidth": 1.5 if name == "volute" else 0.8}
        axes.plot(line.real, line.imag, label=label, **style)
    axes.set(xlabel=axis_label("radius", system), title=title)
    axes.set_aspect("equal", adjustable="datalim")


def train_figure(contours: Mapping[str, Array], system: str) -> Figure:
    figure, (axes,) = panels(height=4.6)
    _draw_meridional(axes, contours, system)
    return figure


def geometry_figure(sized: SizedStage, system: str) -> Figure:
    returning = return_view(sized)
    figure, (left, right, *last) = panels(3 if returning else 2, height=4.0 if returning else 4.8)
    _draw_meridional(left, sized.sheet.contours, system)
    _draw_along_axis(right, front_view(sized), "Along the axis, turning anticlockwise", system)
    for axes in last:
        _draw_along_axis(axes, returning, "Return channel, with the flow inwards", system)
    return figure


def flow_figure(sized: SizedStage, inlet: Values, tip: Values, system: str) -> Figure:
    """The impeller's velocity triangles, beside its blade angles or the velocity on its driving face."""
    figure, (left, right) = panels(2)
    scale = shown("velocity", 1.0, system)[0]
    for number, flow, tint in (("₁", inlet, FIT), ("₂", tip, colour(1))):
        u, cu, cm = (
            flow[name] * scale for name in ("blade_speed", "tangential_velocity", "meridional_velocity")
        )
        left.plot([0, u, cu, 0], [0, 0, cm, 0], color=tint, label="blade inlet" if number == "₁" else "tip")
        for name, x, y in (("C", cu / 2, cm / 2), ("W", (u + cu) / 2, cm / 2), ("U", 0.8 * u, 0)):
            left.text(x, y, name + number, color=tint, ha="center", va="center", backgroundcolor="white")
    left.set(
        xlabel=axis_label("tangential_velocity", system), ylabel=axis_label("meridional_velocity", system)
    )
    left.set_aspect("equal", adjustable="datalim")
    left.set_title("Velocity triangles")
    if (angles := sized.sheet.tables.get("blade_angles")) is None:
        _plot(right, sized.sheet.tables["driving_face"], "radius", "driving_face_velocity", system, color=FIT)
        right.axhline(0, color=ALERT, linewidth=1)
        right.set_title("Relative velocity on the driving face")
        return figure
    for index, line in enumerate(("hub", "shroud")):
        right.plot(
            angles[f"{line}_meridional_fraction"],
            angles[f"{line}_blade_angle"],
            color=colour(index),
            label=line,
        )
    right.set(xlabel="meridional distance [–]", ylabel="from tangential [deg]", title="Blade angles")
    return figure


def method_figure(sized: SizedStage, system: str) -> Figure | None:
    """The plots that are one method's own."""
    for table, draw in (("head_flow", _draw_head_flow), ("skeleton", _draw_skeleton), ("sweep", _draw_sweep)):
        if table in sized.sheet.tables:
            figure, (left, right) = panels(2, height=4)
            draw(left, right, sized, system)
            return figure
    return None


def _draw_head_flow(left: Any, right: Any, sized: SizedStage, system: str) -> None:
    table, values, x = sized.sheet.tables["head_flow"], sized.sheet.quantities, "exit_flow_coefficient"
    _plot(left, table, x, "input_head_coefficient", system, color=GREY, label="input")
    _plot(left, table, x, "head_coefficient", system, color=FIT, label="output")
    left.plot(values[f"surge_{x}"], values["surge_head_coefficient"], "o", color=ALERT, label="surge point")
    for index, name in enumerate(name for name in table if name.endswith("loss")):
        _plot(right, table, x, name, system, color=colour(index), label=name.replace("_", " "))
    left.set_title("Colwell's head-flow curve")
    right.set(title="Its four losses", ylabel="head coefficient [–]")


def _draw_skeleton(left: Any, right: Any, sized: SizedStage, system: str) -> None:
    tables, values = sized.sheet.tables, sized.sheet.quantities
    lines, scan = tables["skeleton"], tables["scan"]
    x, y, flows = "inlet_mach_number", "inlet_relative_mach_number", np.unique(lines["non_dimensional_flow"])
    grid = {name: column.reshape(len(flows), -1) for name, column in lines.items()}
    for index, theta in enumerate(flows):
        _plot(left, grid, x, y, system, index, color=colour(index), label=f"θ = {theta:g}")
    least = (np.arange(len(flows)), grid[y].argmin(axis=1))
    _plot(left, grid, x, y, system, least, color=INK, marker="o", linewidth=0.8, label="least Mach number")
    ratios = left.contour(
        grid[x], grid[y], grid["radius_ratio"], np.arange(4, 10) / 10, colors=GREY, linewidths=0.7
    )
    left.clabel(ratios, fontsize=8)
    left.plot(values[x], values[y], "*", color=INK, ms=11, label="this stage")
    left.set(
        title="Skeleton diagram, with lines of r₁ₛ/r₂", ylim=(0.8 * grid[y].min(), 1.5 * grid[y][least].max())
    )
    for index, backsweep in enumerate(np.unique(scan["backsweep"])):
        style = {"color": colour(index), "marker": "o", "label": f"backsweep {backsweep:g}°"}
        _plot(right, scan, y, "diffusion_factor", system, scan["backsweep"] == backsweep, **style)
    _plot(
        right,
        scan,
        y,
        "diffusion_factor",
        system,
        scan["chosen"],
        color=INK,
        marker="*",
        ms=11,
        lw=0,
        label="chosen",
    )
    limits = [check.limit for check in sized.sheet.checks if check.name == "skeleton_diffusion_factor"]
    if limits:
        right.axhspan(*limits, color=colour(2), alpha=0.1, linewidth=0, label="permissible")
    right.set_title("The scan: prewhirl grows to the left")


def _draw_sweep(left: Any, right: Any, sized: SizedStage, system: str) -> None:
    table = sized.sheet.tables["sweep"]
    second = next(name for name in ("cooling_capacity", "flow_parameter", "hoop_stress") if name in table)
    for axes, name in ((left, "exit_diameter"), (right, second)):
        for index, speed in enumerate(np.unique(table["speed"])):
            style = {"color": colour(index), "label": f"{shown('speed', speed, system)[0]:,.0f} rpm"}
            _plot(axes, table, "pressure_ratio", name, system, table["speed"] == speed, **style)
    left.set_title("A new impeller for each speed and pressure ratio")
