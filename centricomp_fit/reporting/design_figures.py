"""The drawings and plots of a design. Those of geometry are to scale."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from centricomp_fit.arrays import Array
from centricomp_fit.reporting.design_units import header, shown
from centricomp_fit.reporting.figures import ALERT, FIT, GREY, INK, colour, panels
from centricomp_fit.sizing.result import SizedStage, Table, Values, words

_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 121))


def _label(name: str, system: str) -> str:
    text = words(header(name, system))
    return text if "[" in text else f"{text} [–]"


def _plot(axes: Any, table: Table, x: str, y: str, system: str, rows: Array = ..., **style: Any) -> None:
    axes.plot(*(shown(name, np.asarray(table[name])[rows], system)[0] for name in (x, y)), **style)
    axes.set(xlabel=_label(x, system), ylabel=_label(y, system))


def _draw_meridional(axes: Any, contours: Mapping[str, Array], system: str) -> None:
    scale = shown("radius", 1.0, system)[0]
    for name, curve in contours.items():
        style = {"color": FIT, "linewidth": 1} if name.endswith("edge") else {"color": INK}
        axes.plot(*(curve * scale).T, **style)
    axes.axhline(0, color=GREY, linestyle="-.", linewidth=1)
    axes.set(
        xlabel=_label("axial_position", system), ylabel=_label("radius", system), title="Meridional section"
    )
    axes.set_aspect("equal", adjustable="datalim")


def _draw_end_view(axes: Any, sized: SizedStage, system: str) -> None:
    sheet, impeller, scale = sized.sheet, sized.stage.impeller, shown("radius", 1.0, system)[0]

    def draw(points: Array, count: int = 1, **style: Any) -> None:
        turns = np.exp(2j * np.pi * np.arange(count) / count)[:, None]
        line = (np.append(points, np.nan) * turns).ravel() * scale
        axes.plot(line.real, line.imag, **{"linewidth": 1} | style)

    draw(_CIRCLE * impeller.exit_diameter / 2, color=GREY)
    if (angles := sheet.tables.get("blade_angles")) is not None:
        camber = angles["hub_radius"] * np.exp(-1j * np.radians(angles["hub_wrap_angle"]))
        draw(camber, impeller.blades, color=FIT, label="impeller blades, at the hub")
    for name, vanes in sheet.vanes.items():
        outline = vanes.outline @ np.array([1, -1j if name == "impeller_blade" else 1j])
        tint = {"impeller_blade": FIT, "diffuser_vane": colour(1)}.get(name, colour(2))
        behind = {"alpha": 0.45, "zorder": 1} if name == "return_vane" else {}
        draw(outline, vanes.count, color=tint, label=f"{name.replace('_', ' ')}s", **behind)
    if (volute := sheet.tables.get("volute")) is not None:
        angle = np.linspace(0, 360, 181)
        inner = volute["centre_radius"] - volute["radial_width"] / 2
        for wall, label in ((volute["outer_radius"], "volute"), (inner, None)):
            radius = np.interp(np.sqrt(angle), np.sqrt(volute["angle"]), wall)
            draw(radius * np.exp(1j * np.radians(angle)), color=INK, label=label)
    axes.set(xlabel=_label("radius", system), title="Along the axis, turning anticlockwise")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.1)
    axes.legend(loc="upper center", ncols=3, borderaxespad=0, columnspacing=1, handlelength=1.2)


def train_figure(contours: Mapping[str, Array], system: str) -> Figure:
    figure, (axes,) = panels(height=4.6)
    _draw_meridional(axes, contours, system)
    return figure


def geometry_figure(sized: SizedStage, system: str) -> Figure:
    figure, (left, right) = panels(2, height=4.8)
    _draw_meridional(left, sized.sheet.contours, system)
    _draw_end_view(right, sized, system)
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
    left.set(xlabel=_label("tangential_velocity", system), ylabel=_label("meridional_velocity", system))
    left.set_aspect("equal", adjustable="datalim")
    left.set_title("Velocity triangles")
    left.legend()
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
    right.legend()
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
    left.legend()
    right.legend()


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
    left.legend(ncols=2, frameon=True, loc="upper right")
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
    right.axhspan(*limits, color=colour(2), alpha=0.1, linewidth=0, label="permissible")
    right.set_title("The scan: prewhirl grows to the left")
    right.legend()


def _draw_sweep(left: Any, right: Any, sized: SizedStage, system: str) -> None:
    table = sized.sheet.tables["sweep"]
    second = next(name for name in ("cooling_capacity", "flow_parameter", "hoop_stress") if name in table)
    for axes, name in ((left, "exit_diameter"), (right, second)):
        for index, speed in enumerate(np.unique(table["speed"])):
            style = {"color": colour(index), "label": f"{shown('speed', speed, system)[0]:,.0f} rpm"}
            _plot(axes, table, "pressure_ratio", name, system, table["speed"] == speed, **style)
    left.set_title("A new impeller for each speed and pressure ratio")
    left.legend()
