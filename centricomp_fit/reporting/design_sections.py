"""Blades and vanes in space. The flow enters along z, and the impeller turns right-handed about it."""

from dataclasses import dataclass

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.meanline.geometry import given, sin
from centricomp_fit.sizing.result import SizedStage

SPANS = np.linspace(0, 1, 5)  # from the hub
_ALONG = (1 - np.cos(np.linspace(0, np.pi, 61))) / 2  # closer together at the edges
_EDGES = {"impeller_blade": "", "diffuser_vane": "vane_", "return_vane": "return_"}


@dataclass(frozen=True)
class Row:
    """One blade of a row, as a closed loop for each span: (span, point, x y z)."""

    count: int
    loops: Array


def sections(sized: SizedStage) -> dict[str, Row]:
    impeller, rows = sized.stage.impeller, {}
    start, half_pitch = 1 - impeller.splitter_length_ratio, np.pi / impeller.blades
    if "blade_angles" in sized.sheet.tables:
        rows["impeller_blade"] = Row(impeller.blades, _ruled(sized, 0.0, 0.0))
        if impeller.splitters:
            rows["splitter"] = Row(impeller.splitters, _ruled(sized, start, half_pitch))
    for name, vanes in sized.sheet.vanes.items():
        outline = vanes.outline @ [1, -1j if name == "impeller_blade" else 1j]
        rows[name] = Row(vanes.count, _extruded(sized, name, outline))
        if name == "impeller_blade" and impeller.splitters:
            radius = np.abs(outline)
            outer = outline[radius >= radius.min() + start * np.ptp(radius)] * np.exp(1j * half_pitch)
            rows["splitter"] = Row(impeller.splitters, _extruded(sized, name, np.append(outer, outer[0])))
    return rows


def _extruded(sized: SizedStage, name: str, outline: Array) -> Array:
    """A vane of axial elements, between walls that are straight from one of its edges to the other."""
    first, last = (sized.sheet.contours[f"{_EDGES[name]}{edge}_edge"] for edge in ("leading", "trailing"))
    share = (np.abs(outline) - first[0, 1]) / (last[0, 1] - first[0, 1])
    hub, shroud = (first[side, 0] + share * (last[side, 0] - first[side, 0]) for side in (0, 1))
    z = hub + SPANS[:, None] * (shroud - hub)
    return np.stack(np.broadcast_arrays(outline.real, outline.imag, z), axis=-1)


def _ruled(sized: SizedStage, start: float, turned: float) -> Array:
    """From this share of the meridional length to the tip, with half the thickness near both edges."""
    sheet, impeller = sized.sheet, sized.stage.impeller
    table, along = sheet.tables["blade_angles"], start + (1 - start) * _ALONG
    thickness = given(
        impeller.blade_thickness, sheet.dimensions.get("blade_thickness", 0.005 * impeller.exit_diameter)
    )
    half = thickness / 4 * (1 + 4 * _ALONG * (1 - _ALONG)) * np.sqrt(1 - (2 * _ALONG - 1) ** 40)
    # The hub wraps further than the shroud. A twisted blade shares that between its edges, as equal rake.
    apart, share = np.radians(table["hub_wrap_angle"][-1] - table["shroud_wrap_angle"][-1]), 1.0
    if "leading_edge_rake" in sheet.dimensions:
        edges = (sheet.contours[f"{edge}_edge"] for edge in ("leading", "trailing"))
        first, last = (np.hypot(*(edge[1] - edge[0])) / edge[:, 1].mean() for edge in edges)
        share = first / (first + last)
    loops = []
    for side, offset in (("hub", share * apart), ("shroud", 0.0)):
        known = table[f"{side}_meridional_fraction"]
        z, r, wrap, angle = (
            np.interp(along, known, column)
            for column in (
                *sheet.contours[f"impeller_{side}"][-len(known) :].T,
                table[f"{side}_wrap_angle"],
                table[f"{side}_blade_angle"],
            )
        )
        camber, aside = turned + offset - np.radians(wrap), half / (r * sin(angle))
        loops.append(np.hstack([[z, r, camber + aside], np.array([z, r, camber - aside])[:, -2::-1]]))
    z, r, polar = loops[0][:, None] + SPANS[:, None] * (loops[1] - loops[0])[:, None]
    return np.stack([r * np.cos(polar), r * np.sin(polar), z], axis=-1)
