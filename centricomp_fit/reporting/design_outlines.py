"""A stage seen along its axis, as curves of complex points. It turns anticlockwise."""

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.machine import Volute
from centricomp_fit.meanline.geometry import given, tan
from centricomp_fit.meanline.surfaces import DEFAULT_CONE_AREA_RATIO
from centricomp_fit.reporting.design_sections import sections
from centricomp_fit.sizing.result import SizedStage

CONE_ANGLE = 10.0  # degrees, between the walls, where the method gives none
_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 181))
Curves = dict[str, list[Array]]


def front_view(sized: SizedStage) -> Curves:
    """The blades at the hub, the diffuser, and the volute."""
    stage, rows = sized.stage, _rows(sized)
    rims = [stage.impeller.exit_diameter, stage.impeller.inlet_shroud_diameter, stage.diffuser.exit_diameter]
    curves = {"rim": [_CIRCLE * diameter / 2 for diameter in rims if diameter]}
    curves |= {name: row for name, row in rows.items() if name != "return_vane"}
    return curves | ({"volute": [volute_outline(sized)]} if "volute" in sized.sheet.tables else {})


def return_view(sized: SizedStage) -> Curves:
    """Empty if the stage has no return channel."""
    if "return_vane" not in sized.sheet.vanes:
        return {}
    radii = [sized.sheet.contours[f"return_{edge}_edge"][0, 1] for edge in ("leading", "trailing")]
    return {"rim": [_CIRCLE * radius for radius in radii], "return_vane": _rows(sized)["return_vane"]}


def _rows(sized: SizedStage) -> Curves:
    return {
        name: list(
            (row.loops[0, :, :2] @ [1, 1j]) * np.exp(2j * np.pi * np.arange(row.count) / row.count)[:, None]
        )
        for name, row in sections(sized).items()
    }


def volute_outline(sized: SizedStage) -> Array:
    """One closed curve: from the tongue round the scroll, up the cone, across its end, and back."""
    table, dimensions, volute = sized.sheet.tables["volute"], sized.sheet.dimensions, sized.stage.exit
    assert isinstance(volute, Volute)
    width, centre = table["radial_width"][-1], table["centre_radius"][-1]
    area_ratio = given(volute.cone_area_ratio, DEFAULT_CONE_AREA_RATIO)
    end = dimensions.get("outlet_pipe_diameter", width * np.sqrt(area_ratio))
    spread = tan(dimensions.get("cone_angle", CONE_ANGLE) / 2)
    angle = np.linspace(0, 360, 361)
    # The area grows with the angle. So the width of a round section grows with its root.
    rise = table["outer_radius"] - table["outer_radius"][0]
    scroll = (table["outer_radius"][0] + np.sqrt(np.interp(angle, table["angle"], rise**2))) * np.exp(
        1j * np.radians(angle)
    )
    # The cone's inner wall cuts the start of the scroll, and that is the tongue.
    inside = scroll.real[:120] - (centre - width / 2 - spread * scroll.imag[:120]) >= -1e-12
    tongue = int(np.flatnonzero(inside).max(initial=0))
    length = max((end - width) / (2 * spread), scroll[tongue].imag + width / 4)
    flange = centre + np.array([end, -end]) / 2 + 1j * length
    return np.concatenate([scroll[tongue:], flange, scroll[tongue : tongue + 1]])
