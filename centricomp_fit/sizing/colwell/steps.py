"""The paper's steps, each from its own inputs. Heads are in J/kg."""

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.gas import Gas, State
from centricomp_fit.meanline.geometry import sin, tan
from centricomp_fit.sizing.colwell.choices import ColwellChoices
from centricomp_fit.sizing.result import Table

FOOT, GRAVITY = 0.3048, 9.80665
LOW_FLOW, HIGH_FLOW = 0.1 / 0.453, 0.8 / 0.453  # the ends of Table 2, over its design flow


def specific_speed(speed: float, volume_flow: float, head: float) -> float:
    """Eq. 13, in the paper's rpm, ft³/min and ft."""
    return speed * 30 / np.pi * np.sqrt(volume_flow * 60 / FOOT**3) / (head / GRAVITY / FOOT) ** 0.75


def blade_count(d1: float, d2: float, beta1: float, beta2: float) -> float:
    """Pfleiderer's rule, eq. 35, before rounding up."""
    return 10 * sin((beta1 + beta2) / 2) ** 2 * (d2 + d1) / (d2 - d1)


def static_head(u1: float, w1: float, u2: float, w2: float) -> float:
    """The impeller's static head, eq. 59."""
    return (u2**2 - u1**2 + w1**2 - w2**2) / 2


def vane_height(area: float, diameter: float, blades: int, thickness: float, angle: float) -> float:
    """The height that leaves this area between the blades: eqs. 69 and 72."""
    return area / (np.pi * diameter - blades * thickness / sin(angle))


def blade_pressure_difference(torque: float, blades: Array, radii: Array, heights: Array) -> Array:
    """The pressure across a blade, taken as equal at every radius: eqs. 87 to 90."""
    return torque / np.mean(radii) / blades / (np.mean(heights) * (radii[1] - radii[0]))


def driving_face_velocity(gas: Gas, inlet: State, pipe_velocity: float, u: Array, pressure: Array) -> Array:
    """The relative velocity where the blade speed is `u`: eq. 81. It is negative where the flow reverses."""
    square = u**2 + pipe_velocity**2 + 2 * (inlet.enthalpy - gas.at_ps(pressure, inlet.entropy).enthalpy)
    return np.sign(square) * np.sqrt(np.abs(square))


def cone_length(inlet_diameter: float, outlet_diameter: float, included_angle: float) -> float:
    """Eq. 100."""
    return (outlet_diameter - inlet_diameter) / (2 * tan(included_angle / 2))


def head_flow(
    phi: Array, design_phi: float, w1_over_u2: float, epsilon: float, choices: ColwellChoices
) -> Table:
    """The head coefficient and its four losses at exit flow coefficients `phi`: eqs. 101 to 106.

    The input head is Stepanoff's straight line, 1 - φ cot β₂, through the design point.
    `epsilon` is the tip radius over the radius to the centre of the volute's last section.
    """
    flow, cot = phi / design_phi, 1 / tan(choices.exit_blade_angle)
    design = choices.head_coefficient + choices.friction_loss + choices.conversion_loss
    x = (1 - phi * cot) / (1 - design_phi * cot)
    ends = (choices.low_flow_incidence / (1 - LOW_FLOW), choices.high_flow_incidence / (HIGH_FLOW - 1))
    incidence = np.abs(flow - 1) * np.where(flow < 1, *ends)
    losses = {
        "conversion_loss": np.full_like(flow, choices.conversion_loss),
        "friction_loss": choices.friction_loss * flow**2,
        "volute_loss": 0.4 * design * (x - 1 + epsilon * (1 - flow)) ** 2,
        "entrance_loss": (w1_over_u2 * flow) ** 2 * sin(incidence) / (2 * design),
    }
    output = design * x - sum(losses.values())
    return {
        "exit_flow_coefficient": phi,
        "input_head_coefficient": design * x,
        **losses,
        "head_coefficient": output,
    }
