"""The impeller for a version with mechanisms: Aungier's triangles, on a smooth shape that suits the duty."""

from dataclasses import replace

import numpy as np

from centricomp_fit.machine import Impeller
from centricomp_fit.meanline.geometry import passage_distortion, sin
from centricomp_fit.meanline.stations import Station
from centricomp_fit.sizing import practice
from centricomp_fit.sizing.aungier import inlet
from centricomp_fit.sizing.aungier.choices import AungierChoices
from centricomp_fit.sizing.result import Sheet
from centricomp_fit.sizing.rotor import Rotor, root
from centricomp_fit.sizing.shape import Shape, Walls, axial_length_for
from centricomp_fit.sizing.shaped import impeller_keys, shape_checks, shape_sheet

OVERHUNG_HUB_RATIO = 0.2  # of the tip diameter: an open inducer with no shaft through it


def size_smooth_impeller(rotor: Rotor, choices: AungierChoices, two: Station) -> tuple[Impeller, Sheet]:
    d2 = 2 * rotor.r2
    b2 = rotor.impeller_flow / (two.static.density * two.cm * np.pi * d2)
    walls, one = _eye(rotor, choices, "full", b2)
    mach = float(replace(one, u=rotor.speed * walls.shroud_radius).relative_mach_number)
    inducer = choices.inducer or practice.inducer_for(choices.impeller, rotor.flow_coefficient, mach)
    if inducer != "full":
        walls, one = _eye(rotor, choices, inducer, b2)
    incidence = choices.incidence
    if "incidence" not in choices.model_fields_set:
        incidence = rotor.best_incidence("impeller")
    beta1 = max(one.relative_flow_angle + incidence, rotor.choke_angle("impeller", one, walls.edge_area, 0.0))

    thickness = practice.finish(choices, d2)["blade_thickness"]
    blockage = thickness / 2 * walls.edge_width / (walls.edge_area * sin(beta1))
    usual = practice.usual_blades(rotor.u2 / rotor.task.inlet.sound_speed, d2)
    shape = Shape(walls, beta1, 50.0, 0.0, choices.max_rake, choices.hub_angle_parameter)
    for _ in range(2):
        fewest = practice.fewest_blades(choices, rotor.r2, shape.length, one, two)
        blades, splitters = practice.blade_counts(choices, min(max(usual, fewest), 60), mach, blockage)
        beta2, values = _exit_angle(rotor, shape, two, blades + practice.SPLITTER_LENGTH * splitters)
        shape = replace(shape, exit_angle=beta2)

    sheet = shape_sheet(shape, splitters)
    sheet.quantities |= values
    sheet.picks |= {"blades": blades, "splitters": splitters}
    sheet.checks += shape_checks(shape, one.relative_flow_angle, choices)
    return Impeller(**impeller_keys(shape, choices, blades, splitters)), sheet


def _eye(rotor: Rotor, choices: AungierChoices, inducer: str, b2: float) -> tuple[Walls, Station]:
    """The walls whose leading edge has the inlet's relative flow angle, and the flow there.

    A full inducer has the default angle at its shroud, where that gives nearly the least Mach number.
    """
    overhung = inducer == "full" and choices.impeller == "open" and choices.exit != "return_channel"
    usual = (OVERHUNG_HUB_RATIO if overhung else inlet.HUB_RATIO) * 2 * rotor.r2
    hub = (choices.hub_diameter or max(usual, choices.shaft_diameter or 0)) / 2
    at_shroud = inducer == "full" and "inlet_flow_angle" not in choices.model_fields_set
    least = rotor.use("axial_length") * 2 * rotor.r2

    def trial(shroud: float) -> tuple[Walls, Station, float]:
        length = choices.axial_length or axial_length_for(inducer, hub, shroud, rotor.r2, b2, least)
        walls = Walls(inducer, hub, shroud, rotor.r2, b2, length, choices.exit_slope or 90.0)
        flow, area = inlet.inlet_flow(
            rotor, shroud if at_shroud else walls.edge_radius, choices.inlet_flow_angle
        )
        return walls, replace(flow, u=rotor.speed * walls.edge_radius), walls.edge_area - area

    shroud = root(lambda r: trial(r)[2], 1.001 * hub, inlet.LARGEST_EYE * rotor.r2, inlet.EYE_TOO_SMALL)
    return trial(shroud)[:2]


def _exit_angle(rotor: Rotor, shape: Shape, two: Station, blades: float) -> tuple[float, dict[str, float]]:
    """The exit angle that gives the swirl: eqs. 16 and 17."""
    walls = shape.walls
    areas = (
        2 * np.pi * rotor.r2 * walls.b2 * sin(shape.exit_angle) / (walls.edge_area * sin(shape.inlet_angle))
    )
    distortion = rotor.use(
        "tip_distortion", passage_distortion=passage_distortion(walls.b2, shape.length, areas)
    )

    def swirl(angle: float) -> tuple[float, float]:
        return rotor.swirl(distortion * two.cm, angle, blades, walls.edge_radius, walls.slope)

    beta2 = root(
        lambda angle: swirl(angle)[0] - two.cu,
        5.0,
        90.0,
        f"No exit blade angle from 5° to 90° gives a blade work coefficient of {two.cu / rotor.u2:.3f}. "
        "Use more blades, or change work_input_coefficient or exit_flow_angle.",
    )
    return beta2, {"slip_factor": swirl(beta2)[1], "tip_distortion": distortion}
