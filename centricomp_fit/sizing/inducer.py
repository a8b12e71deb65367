"""Stated defaults for the methods that size an axial eye and a tip, but not the passage between them."""

import numpy as np

from centricomp_fit.machine import Impeller
from centricomp_fit.meanline.stations import Station
from centricomp_fit.sizing.aungier.inlet import axial_edge
from centricomp_fit.sizing.blades import camber_sheet, twisted_blade
from centricomp_fit.sizing.contours import Hub
from centricomp_fit.sizing.result import Sheet
from centricomp_fit.sizing.rotor import Rotor
from centricomp_fit.sizing.shape import Shape, Walls, axial_length_for
from centricomp_fit.sizing.shaped import impeller_keys, shape_sheet

MAX_RAKE = 15.0


def inducer_impeller(
    rotor: Rotor, hub_radius: float, flow: Station, b2: float, beta2: float, blades: int
) -> tuple[Impeller, Sheet]:
    """`flow` is at the eye's rms radius. The blades meet it without incidence, unless they would choke."""
    if rotor.task.models.has_mechanisms:
        return _smooth_impeller(rotor, hub_radius, flow, b2, beta2, blades)
    d2 = 2 * rotor.r2
    axial_length = max(rotor.use("axial_length") * d2, 2 * b2)
    edge = axial_edge(
        Hub.to_tip(hub_radius, axial_length, rotor.r2, b2, 90.0), flow, flow.u / rotor.speed, b2
    )
    beta1 = max(flow.relative_flow_angle, rotor.choke_angle("impeller", flow, edge.area, 0.0))
    opened = beta1 - flow.relative_flow_angle
    ends = (edge.flow_angles[0] + opened, edge.flow_angles[1] + opened)
    camber = twisted_blade(edge.channel, ends, beta2, MAX_RAKE)
    impeller = Impeller(
        style=rotor.task.choices.impeller,
        inlet_hub_diameter=2 * hub_radius,
        inlet_shroud_diameter=2 * edge.channel.shroud[0, 1],
        inlet_blade_angle=beta1,
        exit_diameter=d2,
        exit_width=b2,
        exit_blade_angle=beta2,
        blades=blades,
        blade_length=camber.length,
    )
    sheet = camber_sheet(camber)
    sheet.dimensions["axial_length"] = axial_length
    sheet.quantities |= {
        "hub_relative_flow_angle": edge.flow_angles[0],
        "shroud_relative_flow_angle": edge.flow_angles[1],
    }
    sheet.notes.append(
        "The method does not size the axial length, the contours or the blades between their edges. "
        "They follow Aungier's rules, and the throat is that of thin blades."
    )
    if opened:
        sheet.notes.append(
            f"The impeller's inlet angles are opened by {opened:.1f}° to keep the choke margin."
        )
    return impeller, sheet


def _smooth_impeller(
    rotor: Rotor, hub_radius: float, flow: Station, b2: float, beta2: float, blades: int
) -> tuple[Impeller, Sheet]:
    choices, shroud = rotor.task.choices, np.sqrt(2 * (flow.u / rotor.speed) ** 2 - hub_radius**2)
    length = axial_length_for(
        "full", hub_radius, shroud, rotor.r2, b2, rotor.use("axial_length") * 2 * rotor.r2
    )
    walls = Walls("full", hub_radius, shroud, rotor.r2, b2, length)
    beta1 = max(
        flow.relative_flow_angle + rotor.best_incidence("impeller"),
        rotor.choke_angle("impeller", flow, walls.edge_area, 0.0),
    )
    shape = Shape(walls, beta1, beta2, 90 - float(flow.flow_angle), MAX_RAKE)
    sheet = shape_sheet(shape, choices.splitters or 0)
    inner, outer = shape.across_edge(flow.relative_flow_angle)
    sheet.quantities |= {"hub_relative_flow_angle": inner, "shroud_relative_flow_angle": outer}
    sheet.notes.append(
        "The method does not size the axial length, the contours or the blades between their edges."
    )
    return Impeller(**impeller_keys(shape, choices, blades, choices.splitters or 0)), sheet
