"""From a smooth shape to the impeller of a machine file, and to its sheet."""

from typing import TYPE_CHECKING, Any

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.errors import InputError
from centricomp_fit.meanline.geometry import sin
from centricomp_fit.sizing import practice
from centricomp_fit.sizing.blades import camber_sheet
from centricomp_fit.sizing.case import Choices
from centricomp_fit.sizing.result import Check, Sheet, at_most
from centricomp_fit.sizing.shape import Shape

if TYPE_CHECKING:
    from centricomp_fit.sizing.aungier import AungierChoices

INDUCERS = {"full": "Full inducer", "semi": "Semi-inducer", "none": "No inducer"}
SHAPE_ADVICE = "Try another inducer style, hub diameter or axial length."


def impeller_keys(shape: Shape, choices: Choices, blades: Array, splitters: Array) -> dict[str, Any]:
    """A blade has half its thickness in the throat, which splitters do not reach."""
    walls = shape.walls
    finish = practice.finish(choices, 2 * walls.r2)
    metal = blades * finish["blade_thickness"] / 2 * walls.edge_width
    radial = {"inlet_diameter": 2 * walls.edge_radius, "inlet_width": walls.edge_width}
    return {
        "style": choices.impeller,
        "inlet_hub_diameter": 2 * walls.hub_radius,
        "inlet_shroud_diameter": 2 * walls.shroud_radius,
        **({} if walls.inducer == "full" else radial),
        "inlet_blade_angle": shape.inlet_angle,
        "exit_diameter": 2 * walls.r2,
        "exit_width": walls.b2,
        "exit_blade_angle": shape.exit_angle,
        "exit_slope": walls.slope,
        "blades": blades,
        "splitters": splitters,
        **({"splitter_length_ratio": practice.SPLITTER_LENGTH} if np.any(splitters) else {}),
        "blade_length": shape.length,
        "throat_area": walls.edge_area * sin(shape.inlet_angle) - metal,
        **finish,
    }


def shape_checks(shape: Shape, flow_angle: Array, choices: "AungierChoices") -> list[Check]:
    """`flow_angle` is the relative one, where the engine takes it."""
    pairs = zip(("hub", "shroud"), shape.angles, shape.across_edge(flow_angle), strict=True)
    checks = [
        at_most(f"{side}_incidence", np.abs(blade[0] - flow), choices.max_incidence, SHAPE_ADVICE)
        for side, blade, flow in pairs
    ]
    curvature = shape.walls.curvature
    checks.append(at_most("passage_curvature", curvature, choices.max_curvature, "Raise axial_length."))
    if shape.walls.inducer != "none":
        checks.append(at_most("blade_rake", np.abs(shape.rake), shape.max_rake, SHAPE_ADVICE))
    return checks


def shape_sheet(shape: Shape, splitters: int) -> Sheet:
    walls, camber = shape.walls, shape.camber()
    if not all(np.all(np.diff(line.real) > -1e-12) for line in walls.lines):
        raise InputError("No contour joins eye and tip. Raise axial_length or exit_slope, or shrink the hub.")
    sheet = camber_sheet(camber)
    sheet.dimensions["axial_length"] = walls.axial_length
    if splitters:
        distance = walls.blade_lines[2][0]
        start = walls.edge + int(np.searchsorted(distance, (1 - practice.SPLITTER_LENGTH) * distance[-1]))
        sheet.contours["splitter_edge"] = np.array([camber.channel.hub[start], camber.channel.shroud[start]])
    sheet.notes.append(f"{INDUCERS[walls.inducer]}{', with splitters' if splitters else ''}.")
    sheet.picks["inducer"] = walls.inducer
    return sheet
