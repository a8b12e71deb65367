"""A blower with a constant-velocity volute and a conical diffuser: chapters 2 to 5."""

from dataclasses import replace
from typing import Any

import numpy as np

from centricomp_fit.machine import Diffuser, Impeller, Stage, Volute
from centricomp_fit.meanline.geometry import tan
from centricomp_fit.sizing.aungier.diffusers import walls
from centricomp_fit.sizing.blades import arc_length
from centricomp_fit.sizing.colwell import steps
from centricomp_fit.sizing.colwell.choices import ColwellChoices
from centricomp_fit.sizing.colwell.impeller import PIPE_VELOCITIES, Wheel, driving_face, lay_out, wheel_for
from centricomp_fit.sizing.practice import fewest_blades
from centricomp_fit.sizing.result import Sheet, SizedStage, at_least, at_most
from centricomp_fit.sizing.rotor import Task, fixed_casing_warnings, require
from centricomp_fit.sizing.volute import ANGLES, volute_sheet

OUTLET_AREA_RATIO = 50.0 / 37.3  # of the example's cone
_COTANGENT_PER_WORK = 1.5  # about cu₂ / cm₂ of a blower
MOST_BLADES = 30  # with mechanisms, blades are added up to this while they are overloaded
_GROWTH = 1.005  # of the tip speed, in each trial after one with too little head


def size_colwell(task: Task, choices: ColwellChoices) -> list[SizedStage]:
    head, efficiency = task.isentropic_head(), choices.hydraulic_efficiency
    blockage, adds_blades = 1.0, task.models.has_mechanisms and not choices.blades
    as_printed = choices.exit_blockage == "blades" and not task.models.has_mechanisms
    if task.models.has_mechanisms:
        task, choices = _for_mechanisms(task, choices)
    for _ in range(6):
        wheel = _wheel(task, choices, head, blockage)
        while adds_blades and wheel.blades < MOST_BLADES and _is_overloaded(wheel, choices):
            choices = choices.model_copy(update={"blades": wheel.blades + 1})
            wheel = _wheel(task, choices, head, blockage)
        rotor, two = wheel.rotor, wheel.two
        impeller, front = lay_out(wheel, choices)
        stage, casing = _casing(wheel, choices, impeller, front)
        before, blockage = blockage, rotor.blocked_velocity(stage) / two.cm
        if as_printed or abs(blockage - before) < 1e-3:
            break
    enough = at_least("head", efficiency * wheel.ideal_head, head, "Raise exit_diameter or exit_blade_angle.")
    sheet = Sheet(
        picks={"blades": wheel.blades},
        quantities={
            "required_head": head,
            "specific_speed": steps.specific_speed(rotor.speed, task.volume_flow, head),
            "isentropic_power": task.mass_flow * head,
            "inlet_pipe_velocity": wheel.pipe_velocity,
            "slip_ratio": 1 / wheel.slip,
            "exit_velocity": np.sqrt(2 * two.kinetic_energy),
            "exit_flow_angle": two.flow_angle,
            "ideal_head": wheel.ideal_head,
            "impeller_static_head": wheel.static_head,
            "impeller_exit_pressure": two.static.pressure,
            "impeller_exit_temperature": two.static.temperature,
        },
        checks=[
            rotor.tip_speed_check(),
            *([] if task.models.has_mechanisms else [enough]),
            at_most("inlet_relative_mach_number", wheel.one.relative_mach_number, 0.8, "Lower the speed."),
            at_least("inlet_pipe_velocity", wheel.pipe_velocity, PIPE_VELOCITIES[0], "Use a narrower pipe."),
            at_most("inlet_pipe_velocity", wheel.pipe_velocity, PIPE_VELOCITIES[1], "Use a wider pipe."),
        ],
        notes=["The analysis takes the gap to the tongue as a vaneless diffuser, and the cone as volute."],
        warnings=fixed_casing_warnings(choices, "vaneless"),
    )
    epsilon = rotor.r2 / casing.dimensions["volute_centre_radius"]
    work = wheel.ideal_head + rotor.use("parasitic_work") * rotor.u2**2
    target = rotor.target_for(work, efficiency * wheel.ideal_head)
    return [SizedStage(stage, rotor.speed, target, sheet | front | casing | _curve(wheel, choices, epsilon))]


def _for_mechanisms(task: Task, choices: ColwellChoices) -> tuple[Task, ColwellChoices]:
    """The slip is the version's. Where the tip speed is given, the exit angle is left to meet the duty."""
    own, changes = choices.model_fields_set, dict[str, Any]()
    if "slip_model" not in own:
        changes["slip_model"] = None
    if _has_tip_speed(task) and "exit_blade_angle" not in own:
        # The swirl falls by cm cot β₂, so equal steps in the cotangent are equal steps in the work.
        cotangent = 1 / tan(choices.exit_blade_angle) - _COTANGENT_PER_WORK * np.log(task.surplus)
        changes["exit_blade_angle"] = float(np.clip(90 - np.degrees(np.arctan(cotangent)), 15, 90))
    choices = task.held(choices).model_copy(update=changes)
    return replace(task, choices=choices), choices


def _is_overloaded(wheel: Wheel, choices: ColwellChoices) -> bool:
    """By the paper's driving face, or by Aungier's eq. 19."""
    r2, two = wheel.rotor.r2, wheel.two
    length = arc_length(wheel.d1 / 2, wheel.one.relative_flow_angle, r2, choices.exit_blade_angle)
    fewest = fewest_blades(choices, r2, length, wheel.one, two)
    return wheel.blades < fewest or not driving_face(wheel, choices).checks[0].passed


def _has_tip_speed(task: Task) -> bool:
    return bool(task.exit_diameter and (task.speed or task.flow_coefficient))


def _wheel(task: Task, choices: ColwellChoices, head: float, blockage: float) -> Wheel:
    """The diameter is the user's, or that of eq. 34, enlarged until the triangles give the head."""
    if task.exit_diameter and _has_tip_speed(task):
        return wheel_for(task.rotor_of(task.exit_diameter), choices, blockage)
    tip_speed = np.sqrt(task.surplus * head / choices.head_coefficient)
    while True:
        rotor = task.rotor_at(tip_speed)
        rotor.tip_speed_check()  # ends the search if nothing gives the head
        wheel = wheel_for(rotor, choices, blockage)
        if task.models.has_mechanisms or choices.hydraulic_efficiency * wheel.ideal_head >= head:
            return wheel
        tip_speed *= _GROWTH


def _casing(wheel: Wheel, choices: ColwellChoices, impeller: Impeller, front: Sheet) -> tuple[Stage, Sheet]:
    """Eqs. 91 to 100."""
    rotor, task, width = wheel.rotor, wheel.rotor.task, impeller.exit_width
    tongue = choices.tongue_diameter_ratio * impeller.exit_diameter
    velocity = choices.volute_velocity_factor * np.sqrt(2 * wheel.two.kinetic_energy)
    head = choices.hydraulic_efficiency * (wheel.static_head + wheel.two.kinetic_energy - velocity**2 / 2)
    state = task.gas.at_hs(task.inlet.enthalpy + head, task.inlet.entropy)
    diameters = np.sqrt(4 / np.pi * task.mass_flow / (state.density * velocity) * ANGLES / 360)
    outlet = choices.outlet_pipe_diameter or diameters[-1] * np.sqrt(OUTLET_AREA_RATIO)
    require(
        at_least("outlet_pipe_diameter", outlet, diameters[-1], "The cone must widen from the volute's end.")
    )

    diffuser = Diffuser(
        type="vaneless",
        inlet_diameter=(impeller.exit_diameter + tongue) / 2,
        inlet_width=width,
        exit_diameter=tongue,
        exit_width=width,
    )
    stage = Stage(slip_model=choices.slip_model, impeller=impeller, diffuser=diffuser)
    cone = {"cone_area_ratio": (outlet / diameters[-1]) ** 2} if task.models.has_mechanisms else {}
    volute = Volute(design_flow_angle=float(rotor.run(stage).stations[4].flow_angle), **cone)
    tip = front.contours["trailing_edge"]
    sheet = Sheet(
        dimensions={
            "tongue_diameter": tongue,
            "tongue_angle": wheel.two.flow_angle,
            "cone_angle": choices.cone_angle,
            "cone_length": steps.cone_length(diameters[-1], outlet, choices.cone_angle),
            "outlet_pipe_diameter": outlet,
        },
        quantities={"volute_velocity": velocity, "volute_head": head, "volute_pressure": state.pressure},
        checks=[at_most("cone_angle", choices.cone_angle, 10.0, "The paper advises 8° to 10°.")],
        contours=walls(tip, 90.0, diffuser, tongue / 2),
    )
    sections = volute_sheet((tongue + diameters) / 2, diameters, diameters, True, tip[:, 0].mean())
    return stage.model_copy(update={"exit": volute}), sheet | sections


def _curve(wheel: Wheel, choices: ColwellChoices, epsilon: float) -> Sheet:
    """The head-flow curve, and its peak, where surge begins: eqs. 106 to 109."""
    rotor = wheel.rotor
    design_phi, volume_flow = wheel.two.cm / rotor.u2, rotor.task.volume_flow
    share = np.linspace(0, 1.8, 361)
    curve = steps.head_flow(share * design_phi, design_phi, wheel.w1 / rotor.u2, epsilon, choices)
    curve |= {"volume_flow": share * volume_flow, "head": curve["head_coefficient"] * rotor.u2**2}
    peak = int(np.argmax(curve["head"]))
    return Sheet(
        quantities={
            f"surge_{name}": curve[name][peak]
            for name in ("exit_flow_coefficient", "head_coefficient", "head")
        },
        checks=[
            at_most("surge_volume_flow", curve["volume_flow"][peak], volume_flow, "Lower exit_blade_angle.")
        ],
        tables={"head_flow": {name: column[::20] for name, column in curve.items()}},
        notes=[
            "Colwell's curve passes through the chart's head coefficient. His entrance loss is negative "
            "above the design flow, as in his Table 2, and that is no real gain."
        ],
    )
