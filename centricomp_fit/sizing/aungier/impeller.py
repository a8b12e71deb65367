"""The impeller: eqs. 3 to 9, 11, and 14 to 19."""

from dataclasses import dataclass

import numpy as np

from centricomp_fit.errors import InputError
from centricomp_fit.machine import Impeller
from centricomp_fit.meanline.geometry import passage_distortion, sin, tan
from centricomp_fit.meanline.stations import Station, station
from centricomp_fit.sizing.aungier import inlet
from centricomp_fit.sizing.aungier.choices import AungierChoices
from centricomp_fit.sizing.aungier.inlet import Edge
from centricomp_fit.sizing.blades import Camber, camber_sheet, edge_angles, plane_blade, twisted_blade
from centricomp_fit.sizing.contours import Hub
from centricomp_fit.sizing.practice import NO_INDUCER_UP_TO
from centricomp_fit.sizing.result import Check, Sheet, at_most
from centricomp_fit.sizing.rotor import Rotor, root

BLADE_THICKNESS = 0.005  # of the tip diameter
MOST_BLADES = 60
_SLOPES = np.arange(90.0, 54.0, -2.5)
_PASSES = 12


@dataclass(frozen=True)
class _Blading:
    edge: Edge
    inlet_angle: float
    camber: Camber
    checks: list[Check]


def exit_flow_angle(phi: float, diffuser: str) -> float:
    """Eq. 9 before a vaneless diffuser, and eq. 11 before a vaned one."""
    if diffuser == "vaned":
        return 18 + 0.5 * np.log(phi) + 200 * phi**2
    return np.degrees(np.arctan(0.26 + 3 * phi))


def exit_flow(rotor: Rotor, choices: AungierChoices, work: float, entropy: float) -> Station:
    """The tip's velocity triangle for this work input coefficient: eq. 15."""
    task, u2 = rotor.task, rotor.u2
    cu2 = (work - rotor.use("parasitic_work")) * u2
    if cu2 < 0.05 * u2:
        raise InputError("Parasitic work takes all the work input. Raise the flow coefficient or the target.")
    cm2 = cu2 * tan(choices.exit_flow_angle or exit_flow_angle(rotor.flow_coefficient, choices.diffuser))
    return station(task.gas, task.inlet.enthalpy + work * u2**2, entropy, cm2, cu2, u2)


def size_impeller(rotor: Rotor, choices: AungierChoices, two: Station) -> tuple[Impeller, Sheet]:
    """The impeller with the most nearly radial tip that keeps the passage's curvature within its limit."""
    d2 = 2 * rotor.r2
    b2 = rotor.impeller_flow / (two.static.density * two.cm * np.pi * d2)
    hub_radius = (choices.hub_diameter or max(inlet.HUB_RATIO * d2, choices.shaft_diameter or 0)) / 2
    axial_length = choices.axial_length or rotor.use("axial_length") * d2
    style = choices.inducer or ("none" if rotor.flow_coefficient <= NO_INDUCER_UP_TO + 1e-9 else "semi")
    radius = inlet.axial_eye(rotor, hub_radius, choices.inlet_flow_angle)
    flow = inlet.inlet_flow(rotor, radius, choices.inlet_flow_angle)[0]
    slopes = [choices.exit_slope] if choices.exit_slope else list(_SLOPES)
    slopes = slopes[:1] + [s for s in slopes[1:] if axial_length * tan(s) > 2 * (rotor.r2 - hub_radius)]
    for slope in slopes:
        hub = Hub.to_tip(hub_radius, axial_length, rotor.r2, b2, slope)
        edges = []
        if style != "full":
            edges = inlet.bend_edges(rotor, hub, b2, choices.inlet_flow_angle, choices.eye_contraction)
            if not edges and choices.inducer:
                raise InputError(
                    "The passage is wider than its bend's radius, so no leading edge fits there. "
                    'Use inducer = "full", or raise axial_length.'
                )
        if not edges:
            style, edges = "full", [inlet.axial_edge(hub, flow, radius, b2)]
        gentle = [edge for edge in edges if edge.channel.curvature <= choices.max_curvature]
        if gentle:
            break
    impeller, sheet = _blades(rotor, choices, style, gentle or edges, two, b2, slope)
    sheet.dimensions["axial_length"] = axial_length
    sheet.notes.append({"full": "Full inducer.", "semi": "Semi-inducer.", "none": "No inducer."}[style])
    return impeller, sheet


def _blades(
    rotor: Rotor,
    choices: AungierChoices,
    style: str,
    edges: list[Edge],
    two: Station,
    b2: float,
    slope: float,
) -> tuple[Impeller, Sheet]:
    """Iterate the leading edge, the blade count and the exit angle, which depend on each other."""
    d2, w2 = 2 * rotor.r2, np.sqrt(2 * two.relative_kinetic_energy)
    thickness = BLADE_THICKNESS * d2 if choices.blade_thickness is None else choices.blade_thickness
    blades, beta2 = choices.blades or 10, 55.0
    for count in range(_PASSES):
        blading = _choose_edge(rotor, choices, style, edges, beta2, blades * thickness)
        edge, length, before = blading.edge, blading.camber.length, (blades, beta2)
        loading = 2 * np.pi * d2 * two.cu / (length * (np.sqrt(2 * edge.flow.relative_kinetic_energy) + w2))
        fewest = np.clip(
            np.ceil(loading / choices.max_blade_loading), 5 if count < 3 else blades, MOST_BLADES
        )
        blades, beta2, exit_values = _exit_angle(rotor, choices, blading, two, b2, slope, int(fewest))
        if blades == before[0] and abs(beta2 - before[1]) < 1e-3:
            break
    channel, camber = edge.channel, blading.camber
    impeller = Impeller(
        style=choices.impeller,
        inlet_hub_diameter=2 * channel.hub[0, 1],
        inlet_shroud_diameter=2 * channel.shroud[0, 1],
        inlet_diameter=None if style == "full" else 2 * edge.radius,
        inlet_width=None if style == "full" else edge.width,
        inlet_blade_angle=blading.inlet_angle,
        exit_diameter=d2,
        exit_width=b2,
        exit_blade_angle=beta2,
        exit_slope=slope,
        blades=blades,
        blade_length=length,
        throat_area=edge.area * sin(blading.inlet_angle) - blades * thickness * edge.width,
    )
    sheet = camber_sheet(camber)
    sheet.dimensions["blade_thickness"] = thickness
    sheet.quantities |= exit_values
    sheet.checks += [
        at_most("blade_loading", loading / blades, choices.max_blade_loading, "Use more blades."),
        at_most("passage_curvature", channel.curvature, choices.max_curvature, "Raise axial_length."),
        *blading.checks,
    ]
    return impeller, sheet


def _choose_edge(
    rotor: Rotor, choices: AungierChoices, style: str, edges: list[Edge], beta2: float, metal: float
) -> _Blading:
    """The edge furthest upstream that meets the incidence and rake limits, or else the nearest to them."""
    tried = []
    for edge in edges:
        beta1 = max(
            edge.flow.relative_flow_angle + choices.incidence,
            inlet.sonic_angle(edge.flow),
            rotor.choke_angle("impeller", edge.flow, edge.area, metal * edge.width),
        )
        if style == "none":
            camber = plane_blade(edge.channel, beta1, beta2)
        else:
            ends = edge_angles(beta1, edge.flow_angles, edge.span)
            camber = twisted_blade(edge.channel, ends, beta2, choices.max_rake, choices.hub_angle_parameter)
        advice = "Try another inducer style, hub diameter or axial length."
        checks = [
            at_most(f"{side}_incidence", abs(blade[0] - flow), choices.max_incidence, advice)
            for side, blade, flow in zip(
                ("hub", "shroud"), (camber.hub, camber.shroud), edge.flow_angles, strict=True
            )
        ]
        if camber.rake is not None:
            checks.append(at_most("blade_rake", abs(camber.rake), choices.max_rake, advice))
        tried.append(_Blading(edge, beta1, camber, checks))
        if all(check.passed for check in checks):
            break
    return max(tried, key=lambda blading: min(check.margin for check in blading.checks))


def _exit_angle(
    rotor: Rotor,
    choices: AungierChoices,
    blading: _Blading,
    two: Station,
    b2: float,
    slope: float,
    fewest: int,
) -> tuple[int, float, dict[str, float]]:
    """The blade count and the exit angle that give the swirl: eqs. 4, 5, 16 and 17."""
    edge, length = blading.edge, blading.camber.length
    area_ratio = 2 * np.pi * rotor.r2 * b2 / (edge.area * sin(blading.inlet_angle))

    def distortion(beta2: float) -> float:
        return rotor.use(
            "tip_distortion", passage_distortion=passage_distortion(b2, length, area_ratio * sin(beta2))
        )

    def swirl(beta2: float, blades: int) -> tuple[float, float]:
        return rotor.swirl(distortion(beta2) * two.cm, beta2, blades, edge.radius, slope)

    blades = choices.blades or fewest
    while not choices.blades and blades < MOST_BLADES and swirl(90.0, blades)[0] < two.cu:
        blades += 1
    beta2 = root(
        lambda angle: swirl(angle, blades)[0] - two.cu,
        5.0,
        90.0,
        f"No exit blade angle from 5° to 90° gives a blade work coefficient of {two.cu / rotor.u2:.3f} with "
        f"{blades} blades. Change blades, work_input_coefficient or exit_flow_angle.",
    )
    return blades, beta2, {"slip_factor": swirl(beta2, blades)[1], "tip_distortion": distortion(beta2)}
