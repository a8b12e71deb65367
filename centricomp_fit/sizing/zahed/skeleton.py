"""The non-dimensional impeller with the least inlet relative Mach number, as the paper has it.

Backsweep and prewhirl are from meridional, as in the paper. All other angles are from tangential.
"""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from centricomp_fit.arrays import Array
from centricomp_fit.documents import read_as
from centricomp_fit.meanline.geometry import sin, tan
from centricomp_fit.meanline.stations import Station, station
from centricomp_fit.sizing.aungier.choices import CasingChoices
from centricomp_fit.sizing.aungier.inlet import FASTEST_INLET
from centricomp_fit.sizing.case import Acute, Count, Ratio, Share
from centricomp_fit.sizing.result import Table
from centricomp_fit.sizing.rotor import Rotor, Task

DIAGRAM_FLOWS = (0.05, 0.075, 0.1, 0.15, 0.2)
LARGEST_EYE = 0.9  # of the tip radius


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Angles = Annotated[
    tuple[Annotated[float, Field(ge=-70, le=70), read_as("deg")], ...],
    Field(min_length=1, max_length=30),
    BeforeValidator(_listed),
]


class ZahedChoices(CasingChoices):
    """Backsweep counts the same with either sign: the paper writes it with a minus."""

    impeller: Literal["covered", "open"] = "open"
    blades: Count = 16
    non_dimensional_flow: Share | None = None
    backsweep: Angles = (0.0, 40.0, 60.0)
    prewhirl: Angles = (0.0, 15.0, 30.0)
    exit_flow_angle: Annotated[Acute, Field(le=75)] = 25.0
    hub_ratio: Annotated[float, Field(ge=0.05, le=0.9)] = 0.4
    isentropic_efficiency: Annotated[Share, Field(ge=0.2)] = 0.8
    impeller_efficiency: Annotated[Share, Field(ge=0.2)] = 0.85
    min_diffusion_factor: Ratio = 0.7
    max_diffusion_factor: Ratio = 0.95
    max_exit_mach_number: Ratio = 0.9


def shroud_flow(
    task: Task, mass_flow: Array, speed: Array, velocity: Array, prewhirl: Array, hub: float
) -> Station:
    """The flow at the shroud of the eye that passes `mass_flow` at this absolute velocity: eq. 9."""
    cm, cu = velocity * sin(90 - prewhirl), velocity * sin(prewhirl)
    flow = station(task.gas, task.inlet.enthalpy, task.inlet.entropy, cm, cu)
    flow.u = speed * np.sqrt(mass_flow / (np.pi * (1 - hub**2) * flow.static.density * cm))
    return flow


def best_eye(rotor: Rotor, prewhirl: Array, hub: float) -> Station:
    """The flow at the shroud of the eye with the least relative Mach number there."""
    task = rotor.task
    shape = np.broadcast_shapes(np.shape(rotor.u2), np.shape(prewhirl))
    offsets = np.linspace(-1, 1, 21).reshape(-1, *(1 for _ in shape))
    reach = FASTEST_INLET / 2 * task.inlet.sound_speed
    velocity = np.full(shape, 1.001 * reach)
    for _ in range(5):
        tried = np.maximum(velocity + reach * offsets, 1e-3)
        mach = shroud_flow(task, rotor.impeller_flow, rotor.speed, tried, prewhirl, hub).relative_mach_number
        velocity, reach = np.take_along_axis(tried, np.argmin(mach, axis=0)[None], axis=0)[0], reach / 10
    return shroud_flow(task, rotor.impeller_flow, rotor.speed, velocity, prewhirl, hub)


def printed_diffusion_factor(task: Task, one: Station, two: Station, backsweep: Array) -> Array:
    """Eq. 16, written for any gas. It takes the flow to leave along the blades, so it is not W₂/W₁."""
    gas, inlet = task.gas, task.inlet
    ideal = gas.at_ps(inlet.pressure * task.pressure_ratio, inlet.entropy)
    actual = gas.at_ph(ideal.pressure, two.total_enthalpy)
    along_blade = two.cm / sin(90 - backsweep)
    return ideal.sound_speed / actual.sound_speed * along_blade / np.sqrt(2 * one.relative_kinetic_energy)


def skeleton_values(rotor: Rotor, one: Station, two: Station, backsweep: Array) -> Table:
    """What the paper's tables list, for the flow at the eye's shroud and at the tip."""
    task = rotor.task
    return {
        "non_dimensional_flow": task.volume_flow / (np.pi * rotor.r2**2 * task.inlet.sound_speed),
        "radius_ratio": one.u / rotor.u2,
        "width_ratio": rotor.impeller_flow / (2 * np.pi * rotor.r2**2 * two.static.density * two.cm),
        "shroud_relative_flow_angle": one.relative_flow_angle,
        "inlet_mach_number": one.mach_number,
        "inlet_relative_mach_number": one.relative_mach_number,
        "tip_mach_number": rotor.u2 / task.inlet.sound_speed,
        "exit_mach_number": two.mach_number,
        "diffusion_factor": printed_diffusion_factor(task, one, two, backsweep),
        "relative_velocity_ratio": np.sqrt(two.relative_kinetic_energy / one.relative_kinetic_energy),
    }


def scan(task: Task, choices: ZahedChoices) -> Table:
    """A skeleton for each pair of backsweep and prewhirl: eqs. 3, 5, 9, 10 and 16."""
    gas, inlet = task.gas, task.inlet
    grids = np.meshgrid(np.unique(np.abs(choices.backsweep)), np.unique(choices.prewhirl), indexing="ij")
    backsweep, prewhirl = (grid.ravel() for grid in grids)
    work, cm_over_cu = task.isentropic_head() / choices.isentropic_efficiency, tan(choices.exit_flow_angle)
    slip = 0.85
    for _ in range(4):  # a fitted slip may depend on the skeleton
        factor = slip / (1 + tan(backsweep) * cm_over_cu)
        rotor = task.rotor_at(np.sqrt(work / factor))
        one, cu2 = best_eye(rotor, prewhirl, choices.hub_ratio), factor * rotor.u2
        r1 = one.u / rotor.speed * np.sqrt((1 + choices.hub_ratio**2) / 2)
        before, slip = slip, rotor.swirl(cu2 * cm_over_cu, 90 - backsweep, choices.blades, r1)[1]
        if np.allclose(slip, before, rtol=1e-6):
            break
    p02 = gas.at_hs(inlet.enthalpy + choices.impeller_efficiency * work, inlet.entropy).pressure
    total = gas.at_ph(p02, inlet.enthalpy + work)
    two = station(gas, total.enthalpy, total.entropy, cu2 * cm_over_cu, cu2, rotor.u2)
    values = skeleton_values(rotor, one, two, backsweep)
    table = {name: np.broadcast_to(column, backsweep.shape) for name, column in values.items()}
    diffusion = table["diffusion_factor"].round(2)  # the paper gives its limits to two places
    within = (diffusion >= choices.min_diffusion_factor) & (diffusion <= choices.max_diffusion_factor)
    permissible = within & (table["radius_ratio"] <= LARGEST_EYE)
    return {"backsweep": backsweep, "prewhirl": prewhirl, "permissible": permissible} | table


def diagram(rotor: Rotor, prewhirl: float, hub: float) -> Table:
    """The skeleton diagram for this tip speed: lines of constant flow over the inlet Mach number."""
    task, inlet = rotor.task, rotor.task.inlet
    velocities = np.linspace(0.05, FASTEST_INLET, 33) * inlet.sound_speed
    velocity, theta = (grid.ravel() for grid in np.meshgrid(velocities, DIAGRAM_FLOWS))
    mass_flow = theta * np.pi * rotor.r2**2 * inlet.density * inlet.sound_speed
    flow = shroud_flow(task, mass_flow, rotor.speed, velocity, prewhirl, hub)
    return {
        "non_dimensional_flow": theta,
        "inlet_mach_number": flow.mach_number,
        "inlet_relative_mach_number": flow.relative_mach_number,
        "radius_ratio": flow.u / rotor.u2,
        "shroud_relative_flow_angle": flow.relative_flow_angle,
    }
