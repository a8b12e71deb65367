"""The crossover with its return channel, and the volute: eqs. 10 and 26 to 30."""

from dataclasses import replace

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.errors import InputError
from centricomp_fit.machine import Diffuser, ReturnChannel, Volute
from centricomp_fit.meanline.geometry import given, sin, tan
from centricomp_fit.meanline.stations import Station
from centricomp_fit.sizing.aungier.choices import CasingChoices
from centricomp_fit.sizing.aungier.diffusers import EDGE_THICKNESS, Discharge
from centricomp_fit.sizing.aungier.inlet import axial_eye
from centricomp_fit.sizing.blades import arc_vanes
from centricomp_fit.sizing.contours import arc
from centricomp_fit.sizing.result import Sheet
from centricomp_fit.sizing.volute import ANGLES, volute_sheet

VANE_THICKNESS = 0.03  # of the tip diameter, at its greatest
NEXT_INLET_ANGLE = 30.0
WIDEST_VOLUTE = 1.5  # axial over radial


def return_channel(
    source: Discharge, choices: CasingChoices, diffuser: Diffuser, four: Station, corner: tuple[float, float]
) -> tuple[ReturnChannel, Sheet]:
    """`corner` is the end of the diffuser's hub wall."""
    rotor, r5, b4 = source.rotor, corner[1], diffuser.exit_width
    assert b4
    metal = choices.return_vanes * EDGE_THICKNESS * _vane_thickness(choices, rotor.r2) / (2 * np.pi * r5)
    tangent = four.cm / four.cu
    aim = tan(choices.return_flow_angle) if choices.return_flow_angle else 0.32 + 1.7 * rotor.flow_coefficient
    beta6 = 30.0
    for _ in range(12):
        b6 = np.clip(b4 * tangent / aim / max(1 - metal / sin(beta6), 0.1), b4, 2 * b4)
        # The angle that reaches the vanes, as the engine has it: Kalinkevych, step 56.
        spread = diffuser.exit_diameter * b4 / (2 * r5 * b6)
        arriving = tangent * spread * rotor.use("crossover_friction", width_ratio=b6 / b4)
        if rotor.task.analysis and rotor.task.analysis.return_flow_angle:
            arriving = tan(rotor.task.analysis.return_flow_angle)
        beta6 = max(np.degrees(np.arctan(arriving)) + choices.return_incidence, 3.0)

    hub8, b8 = _next_eye(source)
    r7 = hub8 + 2 * b8
    if r7 >= r5:
        raise InputError(
            f"The return channel's exit turn needs a diameter of {2 * r7:.4g} m, and the diffuser ends at "
            f'{2 * r5:.4g} m. Allow a larger diffuser or casing, or use exit = "volute".'
        )
    last = ReturnChannel(
        inlet_diameter=2 * r5,
        inlet_width=b6,
        inlet_vane_angle=beta6,
        exit_vane_angle=choices.return_exit_vane_angle,
        vanes=choices.return_vanes,
        exit_diameter=2 * r7 if rotor.task.models.has_mechanisms else None,
    )
    return last, return_sheet(last, choices, rotor.r2, b4, corner, (r7, b8))


def crossover_radius(b4: Array, b6: Array, b8: Array) -> Array:
    """Of the crossover's hub wall."""
    return np.maximum((b6 + b4) / 2, 0.8 * (b8 - b6))


def return_sheet(
    last: ReturnChannel,
    choices: CasingChoices,
    r2: float,
    b4: float,
    corner: tuple[float, float],
    outlet: tuple[float, float],
) -> Sheet:
    """`outlet` is the radius and the width at which the vanes end."""
    (z, r5), (r7, b8), b6, thickness = corner, outlet, last.inlet_width, _vane_thickness(choices, r2)
    assert b6
    bend = crossover_radius(b4, b6, b8)
    axes, wall = (bend + (b4 + b6) / 2, bend + b4), z + 2 * bend + b6
    turn_hub, turn_shroud = (arc((wall + b8, r7), (r, r), 180, 270) for r in (2 * b8, b8))
    vanes = arc_vanes(
        choices.return_vanes, (r5, last.inlet_vane_angle), (r7, last.exit_vane_angle), thickness
    )
    return Sheet(
        dimensions={
            "crossover_hub_radius": bend,
            "crossover_axial_half_width": axes[0],
            "crossover_radial_half_width": axes[1],
            "return_channel_exit_diameter": 2 * r7,
            "return_channel_exit_width": b8,
            "return_channel_vane_thickness": thickness,
            "outer_diameter": 2 * (r5 + axes[1]),
        },
        contours={
            "return_hub": np.vstack([arc((z + bend, r5), (bend, bend), 180, 0), turn_hub]),
            "return_shroud": np.vstack([arc((z - b4 + axes[0], r5), axes, 180, 0), turn_shroud]),
            "return_leading_edge": np.array([[wall - b6, r5], [wall, r5]]),
            "return_trailing_edge": np.array([[wall - b8, r7], [wall, r7]]),
        },
        vanes={"return_vane": vanes},
    )


def _vane_thickness(choices: CasingChoices, r2: float) -> float:
    return given(choices.return_vane_thickness, VANE_THICKNESS * 2 * r2)


def _next_eye(source: Discharge) -> tuple[float, float]:
    """The hub radius and the width of the eye of a like impeller behind this stage."""
    rotor, hub = source.rotor, (source.impeller.inlet_hub_diameter or 0) / 2
    outlet = rotor.task.gas.at_hs(source.flow.total_enthalpy, source.entropies[2])
    radius = axial_eye(replace(rotor, task=replace(rotor.task, inlet=outlet)), hub, NEXT_INLET_ANGLE)
    return hub, np.sqrt(2 * radius**2 - hub**2) - hub


def volute(
    source: Discharge, choices: CasingChoices, diffuser: Diffuser, four: Station, corner: tuple[float, float]
) -> tuple[Volute, Sheet]:
    assert diffuser.exit_width
    tangent = choices.volute_sizing_parameter * four.cm / four.cu
    sheet = scroll_sheet(choices, diffuser.exit_width, tangent, corner)
    return Volute(design_flow_angle=np.degrees(np.arctan(tangent))), sheet


def scroll(
    choices: CasingChoices, b4: Array, tangent: Array, r5: Array, angles: Array
) -> tuple[Array, Array]:
    """The radius of each section's centre, and its radial width.

    Sections lie above the diffuser's exit, or are centred on it where the casing is limited.
    """
    fill = _aspect(choices) * (np.pi / 4 if choices.volute_section == "elliptical" else 1.0)
    area_per_radius = 2 * np.pi * b4 * tangent * angles / 360  # eq. 30
    if choices.casing_diameter:
        radial = np.sqrt(area_per_radius * r5 / fill)
        return r5 + 0 * radial, radial
    quarter = area_per_radius / (4 * fill)
    radial = quarter + np.sqrt(quarter**2 + 4 * quarter * r5)
    return r5 + radial / 2, radial


def scroll_sheet(choices: CasingChoices, b4: float, tangent: float, corner: tuple[float, float]) -> Sheet:
    (z, r5), aspect = corner, _aspect(choices)
    centre, radial = scroll(choices, b4, tangent, r5, ANGLES)
    position = z + aspect * radial[-1] / 2 if choices.casing_diameter else z - b4 / 2
    sheet = volute_sheet(centre, radial, aspect * radial, choices.volute_section == "elliptical", position)
    sheet.dimensions["outer_diameter"] = 2 * sheet.dimensions["volute_outer_radius"]
    return sheet


def _aspect(choices: CasingChoices) -> float:
    return choices.volute_aspect_ratio or (WIDEST_VOLUTE if choices.casing_diameter else 1.0)


def bare(
    source: Discharge, choices: CasingChoices, diffuser: Diffuser, four: Station, corner: tuple[float, float]
) -> tuple[None, Sheet]:
    """The stage ends with its diffuser, as before a gas turbine's combustor."""
    return None, Sheet(dimensions={"outer_diameter": 2 * corner[1]})
