"""Choudhary, Design of a Single Stage Centrifugal Compressor for Refrigerants."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from centricomp_fit.arrays import Array
from centricomp_fit.documents import Gap, Length, Pressure, Speed, read_as
from centricomp_fit.errors import InputError
from centricomp_fit.gas import State
from centricomp_fit.machine import Diffuser, Impeller, Stage, Volute
from centricomp_fit.meanline.geometry import sin, tan
from centricomp_fit.meanline.stations import Station, station
from centricomp_fit.sizing.aungier.diffusers import HELD_WITHIN, more_vane_counts, walls
from centricomp_fit.sizing.blades import arc_length, arc_vanes, vane_loading
from centricomp_fit.sizing.case import (
    Acute,
    Allowance,
    Choices,
    Count,
    Energy,
    PressureRatio,
    Share,
    Velocity,
)
from centricomp_fit.sizing.inducer import inducer_impeller
from centricomp_fit.sizing.result import Sheet, SizedStage, Table, at_least, at_most
from centricomp_fit.sizing.rotor import Rotor, Task, fixed_casing_warnings, require, root
from centricomp_fit.sizing.volute import volute_sheet

VANE_INLET_RATIOS = (1.2, 1.25, 1.3, 1.35, 1.4)  # tried in turn until the Mach number is within its limit
VANE_REACH = 0.2  # of the tip diameter, from the vanes' inlet to their exit
FASTEST_EYE = 0.48  # of the root of the work, with mechanisms: about 0.45 of the tip speed
FULLEST_EYE = 0.7  # the share of the eye's disc that the inlet's volume flow may take, beside the hub
SWEEP_SPEEDS = np.array([12, 13, 14, 15]) / 15  # of the design speed, as in the appendix
Efficiency = Annotated[Share, Field(ge=0.2)]
DiameterRatio = Annotated[float, Field(ge=1, le=3)]


class ChoudharyChoices(Choices):
    impeller: Literal["covered", "open"] = "open"
    diffuser: Literal["vaneless", "vaned"] = "vaned"
    blades: Count = 20
    choke_margin: Allowance = 0.05
    isentropic_efficiency: Efficiency = 0.8
    diffuser_efficiency: Efficiency = 0.7
    mechanical_efficiency: Efficiency = 0.9
    power_input_factor: Annotated[float, Field(ge=1, le=2)] | None = None
    inlet_mach_number: Annotated[float, Field(ge=0.02, le=0.9)] = 0.5
    max_mach_number: Annotated[float, Field(gt=0, le=2)] = 0.9
    eye_ratio: Annotated[float, Field(ge=0.1, le=0.9)] = 0.5
    exit_flow_angle: Annotated[Acute, Field(le=75)] = 20.0
    exit_blockage: Annotated[float, Field(ge=0, le=0.5)] = 0.1
    material_density: Annotated[float, Field(gt=0), read_as("kg/m^3")] = 7850.0
    allowable_stress: Pressure = 250e6
    diffuser_vanes: Count = 17
    diffuser_inlet_ratio: DiameterRatio | None = None
    diffuser_exit_ratio: DiameterRatio | None = None
    diffuser_extra_width: Gap = 0.006
    volute_velocity: Velocity | None = None
    volute_width: Length | None = None
    refrigerating_effect: Energy | None = None
    suction_enthalpy: Energy | None = None
    sweep_speeds: tuple[Speed, ...] = Field((), max_length=8)
    sweep_pressure_ratios: tuple[PressureRatio, ...] = Field((), max_length=50)


def size_choudhary(task: Task, choices: ChoudharyChoices) -> list[SizedStage]:
    gas, inlet, choices = task.gas, task.inlet, task.held(choices)
    head = task.surplus * task.isentropic_head()
    work = head / choices.isentropic_efficiency  # eq. 1
    outlet = gas.at_ph(inlet.pressure * task.pressure_ratio, inlet.enthalpy + work)
    if task.models.has_mechanisms and "inlet_mach_number" not in choices.model_fields_set:
        eye = np.pi * (choices.eye_ratio * task.rotor_at(np.sqrt(work / 0.9)).r2) ** 2
        passing = task.volume_flow / (FULLEST_EYE * eye)
        suited = max(FASTEST_EYE * np.sqrt(work), passing) / inlet.sound_speed
        choices = choices.model_copy(update={"inlet_mach_number": min(choices.inlet_mach_number, suited)})
    exit_flow = 0.3
    for _ in range(6):  # a fitted slip may depend on the exit flow coefficient that the engine finds
        rotor, slip = tip(task, choices, work, exit_flow)
        one, hub_radius, eye_sheet = _eye(rotor, choices)
        two, last = _exit_states(rotor, choices, outlet, slip * rotor.u2, one.cm)
        area = rotor.impeller_flow / (two.static.density * two.cm)
        b2 = area / ((1 - choices.exit_blockage) * 2 * np.pi * rotor.r2)  # eq. 18
        impeller, front = inducer_impeller(rotor, hub_radius, one, b2, 90.0, choices.blades)
        stage, casing = _casing(rotor, choices, impeller, two, last, front.contours["trailing_edge"])
        before, exit_flow = exit_flow, rotor.blocked_velocity(stage) / rotor.u2
        if abs(exit_flow - before) < 1e-3:
            break
    sheet = Sheet(
        quantities={
            "slip_factor": slip,
            "power_input_factor": work / (slip * rotor.u2**2),
            "outlet_total_temperature": outlet.temperature,
            "condenser_pressure": last.static.pressure,
            "rotor_power": task.mass_flow * work,
            "shaft_power": task.mass_flow * work / choices.mechanical_efficiency,  # eq. 33
        },
        checks=[rotor.tip_speed_check()],
        tables={"sweep": sweep(rotor, choices, one.cm, exit_flow)},
        warnings=fixed_casing_warnings(choices, "vaned"),
    )
    effect = choices.refrigerating_effect or _refrigerating_effect(task, last.static.pressure)
    if np.isfinite(effect):
        sheet.quantities |= {"refrigerating_effect": effect, "cooling_capacity": task.mass_flow * effect}
    else:
        sheet.notes.append(
            "There is no cooling capacity: it needs refrigerating_effect, or a pure real fluid that "
            "condenses at the outlet's pressure."
        )
    return [SizedStage(stage, rotor.speed, rotor.target_for(work, head), sheet | eye_sheet | front | casing)]


def tip(task: Task, choices: ChoudharyChoices, work: Array, exit_flow: float) -> tuple[Rotor, Array]:
    """The rotor that does this work, and its slip factor: eqs. 2 and 3."""
    total = 0.9
    for _ in range(30):
        rotor = task.rotor_at(np.sqrt(work / total))
        blades = rotor.effective_blades(choices.blades)
        slip = rotor.swirl(exit_flow * rotor.u2, 90.0, blades, _rms_radius(rotor, choices))[1]
        factor = choices.power_input_factor
        before, total = total, slip * factor if factor else slip + rotor.use("parasitic_work")
        if np.all(np.abs(total - before) < 1e-9):
            break
    return rotor, slip


def _inlet_flow(task: Task, choices: ChoudharyChoices) -> Station:
    """The axial flow that has the chosen Mach number: eqs. 5 to 7."""

    def flow(velocity: float) -> Station:
        return station(task.gas, task.inlet.enthalpy, task.inlet.entropy, velocity, 0.0)

    refusal = "The gas cannot reach inlet_mach_number. Lower it."
    return flow(
        root(lambda v: flow(v).mach_number - choices.inlet_mach_number, 0, task.inlet.sound_speed, refusal)
    )


def _eye(rotor: Rotor, choices: ChoudharyChoices) -> tuple[Station, float, Sheet]:
    """The flow at the eye's rms radius, its hub radius, and the checks of eqs. 4, 8 and 11."""
    restart = "Lower the pressure ratio, or raise allowable_stress for a stronger material."
    stress = 0.1 * choices.material_density * rotor.u2**2
    checks = [require(at_most("hoop_stress", stress, choices.allowable_stress, restart))]
    flow, shroud = _inlet_flow(rotor.task, choices), choices.eye_ratio * rotor.r2
    area = rotor.impeller_flow / (flow.static.density * flow.cm)
    advice = "The eye cannot pass the flow. Lower the speed, or raise eye_ratio or inlet_mach_number."
    require(at_most("inlet_flow_area", area, 0.99 * np.pi * shroud**2, advice))
    hub = np.sqrt(shroud**2 - area / np.pi)
    mach = replace(flow, u=rotor.speed * shroud).relative_mach_number
    advice = "Lower the pressure ratio, eye_ratio or inlet_mach_number."
    checks += [
        require(at_most("inlet_relative_mach_number", mach, choices.max_mach_number, advice)),
        at_least("tip_over_eye_diameter_ratio", 1 / choices.eye_ratio, 1.5, "Lower eye_ratio."),
    ]
    return replace(flow, u=rotor.speed * np.sqrt((shroud**2 + hub**2) / 2)), hub, Sheet(checks=checks)


def _rms_radius(rotor: Rotor, choices: ChoudharyChoices) -> Array:
    flow, shroud = _inlet_flow(rotor.task, choices), choices.eye_ratio * rotor.r2
    area = rotor.impeller_flow / (flow.static.density * flow.cm)
    return np.sqrt(np.maximum(shroud**2 - area / (2 * np.pi), shroud**2 / 2))


def _exit_states(
    rotor: Rotor, choices: ChoudharyChoices, outlet: State, cu2: float, v1: float
) -> tuple[Station, Station]:
    """The flow at the tip, and at the diffuser's exit, where it has the eye's velocity: eqs. 13 to 17."""
    gas, cm2 = rotor.task.gas, cu2 * tan(choices.exit_flow_angle)
    last = station(gas, outlet.enthalpy, outlet.entropy, v1, 0.0)
    h2 = outlet.enthalpy - (cu2**2 + cm2**2) / 2
    rise = last.static.enthalpy - h2
    ideal = gas.at_ph(
        last.static.pressure, last.static.enthalpy - (1 - choices.diffuser_efficiency) * max(rise, 0)
    )
    return station(gas, outlet.enthalpy, ideal.entropy, cm2, cu2, rotor.u2), last


def _casing(
    rotor: Rotor, choices: ChoudharyChoices, impeller: Impeller, two: Station, last: Station, tip: Array
) -> tuple[Stage, Sheet]:
    """The vaned diffuser and the rectangular volute: eqs. 19 to 32, and 34."""
    d2, width = impeller.exit_diameter, impeller.exit_width + choices.diffuser_extra_width
    for ratio in [choices.diffuser_inlet_ratio] if choices.diffuser_inlet_ratio else VANE_INLET_RATIOS:
        mach = two.cu / ratio / two.static.sound_speed
        if mach <= choices.max_mach_number:
            break
    advice = "Lower the pressure ratio, or raise diffuser_inlet_ratio."
    check = require(at_most("diffuser_inlet_mach_number", mach, choices.max_mach_number, advice))
    d3, d4 = ratio * d2, (choices.diffuser_exit_ratio or ratio + VANE_REACH) * d2
    if d4 <= d3:
        raise InputError(f"diffuser_exit_ratio must be more than the vanes' inlet ratio, {ratio}. Raise it.")
    area3, volume_flow = np.pi * d3 * width, rotor.task.mass_flow / last.static.density
    kept = rotor.task.analysis.swirl_kept[0] if rotor.task.analysis else 1.0
    alpha3 = float(rotor.free_vortex(two, two.static.entropy, two.cu / ratio * kept, area3).flow_angle)
    alpha4 = np.degrees(np.arctan(volume_flow / (np.pi * d4 * width) / last.cm))
    walled = {"inlet_diameter": d3, "inlet_width": width, "exit_diameter": d4, "exit_width": width}
    bare = Stage(
        slip_model=choices.slip_model, impeller=impeller, diffuser=Diffuser(type="vaneless", **walled)
    )
    beta3 = max(alpha3, rotor.choke_angle("diffuser", rotor.run(bare).stations[3], area3, 0.0))
    vanes = choices.diffuser_vanes
    diffuser = Diffuser(
        type="vaned", inlet_vane_angle=beta3, exit_vane_angle=alpha4, lag_angle=0.0, vanes=vanes, **walled
    )
    if rotor.task.models.has_mechanisms and "diffuser_vanes" not in choices.model_fields_set:
        *_, three, four = rotor.run(bare.model_copy(update={"diffuser": diffuser})).stations
        length = arc_length(d3 / 2, beta3, d4 / 2, alpha4)
        fewest = vane_loading((d3 / 2, three), (d4 / 2, four), length) / (
            HELD_WITHIN * choices.max_vane_loading
        )
        counts = [count for count in more_vane_counts(impeller.blades) if count >= vanes]
        vanes = next((count for count in counts if count >= fewest), counts[-1])
        diffuser = diffuser.model_copy(update={"vanes": vanes})
    sheet = Sheet(
        picks={"diffuser_vanes": vanes},
        dimensions={"diffuser_throat_width": np.pi * d3 * sin(beta3) / vanes},
        quantities={"diffuser_inlet_flow_angle": alpha3},
        checks=[check],
        contours=walls(tip, 90.0, diffuser, d4 / 2),
        vanes={"diffuser_vane": arc_vanes(vanes, (d3 / 2, beta3), (d4 / 2, alpha4), 0.01 * d2)},
    )
    if beta3 > alpha3:
        sheet.notes.append(f"The vanes' inlet is opened by {beta3 - alpha3:.1f}° to keep the choke margin.")
    angles, area = np.linspace(0, 360, 19), volume_flow / (choices.volute_velocity or last.cm)
    axial = np.full_like(angles, choices.volute_width or max(np.sqrt(area), width))
    radial = area * angles / 360 / axial
    sections = volute_sheet((d4 + radial) / 2, radial, axial, False, tip[0, 0] - width / 2, angles)
    return bare.model_copy(
        update={"diffuser": diffuser, "exit": Volute(design_flow_angle=alpha4)}
    ), sheet | sections


def sweep(rotor: Rotor, choices: ChoudharyChoices, v1: float, exit_flow: float) -> Table:
    """The appendix's tables: a new impeller for each speed and pressure ratio, with eqs. 4, 35 and 36."""
    task, gas, inlet = rotor.task, rotor.task.gas, rotor.task.inlet
    assert task.pressure_ratio
    ratios = choices.sweep_pressure_ratios or 1 + (task.pressure_ratio - 1) * np.linspace(0.4, 1, 13)
    ratio, speed = (
        g.ravel() for g in np.meshgrid(ratios, choices.sweep_speeds or rotor.speed * SWEEP_SPEEDS)
    )
    work = task.surplus * task.isentropic_head(ratio) / choices.isentropic_efficiency
    swept = replace(task, speed=speed, flow_coefficient=None, exit_diameter=None)
    rotors = tip(swept, choices, work, exit_flow)[0]
    table = {
        "speed": speed,
        "pressure_ratio": ratio,
        "exit_diameter": 2 * rotors.r2,
        "hoop_stress": 0.1 * choices.material_density * rotors.u2**2,
        "shaft_power": task.mass_flow * work / choices.mechanical_efficiency,
    }
    if choices.suction_enthalpy:
        table["flow_parameter"] = (
            task.mass_flow * np.sqrt(choices.suction_enthalpy) / (inlet.pressure * 4 * rotors.r2**2)
        )
    outlet = gas.at_ph(inlet.pressure * ratio, inlet.enthalpy + work)
    effect = _refrigerating_effect(
        task, station(gas, outlet.enthalpy, outlet.entropy, v1, 0.0).static.pressure
    )
    return table | ({"cooling_capacity": task.mass_flow * effect} if np.isfinite(effect).any() else {})


def _refrigerating_effect(task: Task, pressure: Array) -> Array:
    if task.fluid is None:
        return np.nan
    from centricomp_fit.sizing.refrigerant import refrigerating_effect

    return refrigerating_effect(task.fluid, task.inlet, pressure)
