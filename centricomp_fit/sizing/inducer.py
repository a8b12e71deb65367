"""Stated defaults for the methods that size an axial eye and a tip, but not the passage between them."""

from centricomp_fit.machine import Impeller
from centricomp_fit.meanline.stations import Station
from centricomp_fit.sizing.aungier.impeller import camber_sheet
from centricomp_fit.sizing.aungier.inlet import axial_edge
from centricomp_fit.sizing.blades import twisted_blade
from centricomp_fit.sizing.contours import Hub
from centricomp_fit.sizing.result import Sheet
from centricomp_fit.sizing.rotor import Rotor

MAX_RAKE = 15.0


def inducer_impeller(
    rotor: Rotor, hub_radius: float, flow: Station, b2: float, beta2: float, blades: int
) -> tuple[Impeller, Sheet]:
    """`flow` is at the eye's rms radius. The blades meet it without incidence, unless they would choke."""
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
