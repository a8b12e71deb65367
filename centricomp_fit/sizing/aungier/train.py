"""Targets (eqs. 1 and 2), and the stages of one shaft and one diameter that meet a duty."""

from dataclasses import replace

import numpy as np

from centricomp_fit.errors import InputError
from centricomp_fit.gas import State, log_mean
from centricomp_fit.machine import Impeller
from centricomp_fit.meanline.stations import Station
from centricomp_fit.meanline.train import cool
from centricomp_fit.sizing.aungier.casing import complete_stage
from centricomp_fit.sizing.aungier.choices import AungierChoices
from centricomp_fit.sizing.aungier.impeller import exit_flow, size_impeller
from centricomp_fit.sizing.aungier.smooth_impeller import size_smooth_impeller
from centricomp_fit.sizing.result import Sheet, SizedStage, Target, at_least, at_most
from centricomp_fit.sizing.rotor import Rotor, Task, require, root

FLOW_RANGE = (0.003, 0.2)
HIGHEST_PRESSURE_RATIO = 3.5  # of the stages behind the paper's correlations
MOST_BLADE_WORK = 0.7  # over u₂², with mechanisms
AUTO_TIP_SPEED, AUTO_TIP_MACH = 320.0, 1.1  # what stages = "auto" keeps within


def target_of(rotor: Rotor, choices: AungierChoices) -> Target:
    work, head = (rotor.use(f"{name}_target_{choices.impeller}") for name in ("work_input", "head"))
    efficiency = head / work
    if choices.diffuser == "vaneless":
        efficiency -= rotor.use("vaneless_efficiency_drop", vaned_efficiency=efficiency)
    if rotor.task.analysis:
        # At low flows the target holds much parasitic work. The blades are not to make up for that.
        work = min(work, MOST_BLADE_WORK + rotor.use("parasitic_work"))
    work = choices.work_input_coefficient or work
    head = choices.head_coefficient or work * (choices.polytropic_efficiency or efficiency)
    return Target(float(work), float(head))


def target_outlet(rotor: Rotor, target: Target) -> State:
    """The outlet state of a stage that meets its target."""
    gas, inlet = rotor.task.gas, rotor.task.inlet
    enthalpy, entropy = inlet.enthalpy + target.work * rotor.u2**2, inlet.entropy
    for _ in range(1 if gas.is_ideal else 4):
        mean_temperature = log_mean(inlet.temperature, gas.temperature(enthalpy, entropy))
        entropy = inlet.entropy + (target.work - target.head) * rotor.u2**2 / mean_temperature
    return gas.at_hs(enthalpy, entropy)


def size_stage(rotor: Rotor, choices: AungierChoices) -> SizedStage:
    phi, checks = rotor.flow_coefficient, [rotor.tip_speed_check()]
    why = "Aungier's correlations end there."
    checks += [
        require(
            at_least("flow_coefficient", phi, FLOW_RANGE[0], f"{why} Raise the speed and lower the diameter.")
        ),
        require(
            at_most("flow_coefficient", phi, FLOW_RANGE[1], f"{why} Lower the speed and raise the diameter.")
        ),
    ]
    target = target_of(rotor, choices)
    if not 0 < target.head <= target.work:
        raise InputError(
            f"A head coefficient of {target.head:.3f} cannot come from a work input of {target.work:.3f}. "
            "Change head_coefficient or work_input_coefficient, or check the fitted targets."
        )
    ratio = target_outlet(rotor, target).pressure / rotor.task.inlet.pressure
    advice = "The paper's experience ends there. Use more stages."
    analysed, choices = rotor.task.models.has_mechanisms, rotor.task.held(choices)
    if not analysed:
        checks.append(at_most("target_pressure_ratio", ratio, HIGHEST_PRESSURE_RATIO, advice))

    def impeller_for(entropy: float) -> tuple[Impeller, Station, Sheet]:
        two = exit_flow(rotor, choices, target.work, entropy)
        impeller, sheet = (size_smooth_impeller if analysed else size_impeller)(rotor, choices, two)
        return impeller, two, sheet

    stage, sheet = complete_stage(rotor, choices, impeller_for)
    quantities = {
        "target_pressure_ratio": ratio,
        "parasitic_work": rotor.use("parasitic_work"),
        "seal_leakage": rotor.impeller_flow / rotor.task.mass_flow - 1,
    }
    return SizedStage(stage, rotor.speed, target, Sheet(quantities=quantities, checks=checks) | sheet)


def size_train(task: Task, choices: AungierChoices) -> list[SizedStage]:
    """One stage or several. Each is sized for the state that the analysis of the one before it gives."""
    if task.pressure_ratio is None:
        if task.exit_diameter is None or choices.stages == "auto":
            raise InputError(
                "Nothing fixes the size. Add pressure_ratio to [duty], or give exit_diameter and a number "
                "of stages in [choices]."
            )
        return _stages(task.rotor_of(task.exit_diameter), choices, choices.stages)[0]
    wanted = aim = task.pressure_ratio
    count = _fewest_stages(task, choices, wanted) if choices.stages == "auto" else choices.stages
    if task.models.has_mechanisms:
        return _stages(_rotor_for(task, choices, count, wanted**task.surplus), choices, count)[0]
    basis = choices.pressure_ratio_from or ("target" if choices.stages == 1 else "predicted")
    for _ in range(10):
        stages, ratio = _stages(_rotor_for(task, choices, count, aim), choices, count)
        share = np.log(ratio) / np.log(wanted)
        if basis == "target" or abs(share - 1) < 2e-4:
            break
        aim **= 1 / max(share, 0.5)
    return stages


def _rotor_for(task: Task, choices: AungierChoices, count: int, ratio: float) -> Rotor:
    """The rotor whose stages give this pressure ratio if they meet their targets."""

    def excess(tip_speed: float) -> float:
        return np.log(_target_ratio(task.rotor_at(tip_speed), choices, count) / ratio)

    high = np.sqrt(task.isentropic_head(ratio) / count)
    while high < choices.max_tip_speed and excess(high) < 0:  # from below, so that the gas stays in range
        high *= 1.3
    high = min(high, choices.max_tip_speed)
    refusal = (
        f"A pressure ratio of {task.pressure_ratio:.4g} needs a tip speed above max_tip_speed, "
        f'{choices.max_tip_speed:.0f} m/s, with stages = {count}. Lower it, or set stages = "auto".'
    )
    return task.rotor_at(root(excess, high / 3, high, refusal))


def _fewest_stages(task: Task, choices: AungierChoices, ratio: float) -> int:
    fastest = min(AUTO_TIP_SPEED, AUTO_TIP_MACH * task.inlet.sound_speed)
    if "max_tip_speed" in choices.model_fields_set:
        fastest = choices.max_tip_speed
    # The rest is for stages that fall short of their targets. The count never falls between passes.
    rotor = task.rotor_at(0.9 * fastest)
    for count in range(max(len(task.analyses), 1), 21):
        enough = _target_ratio(rotor, choices, count) >= ratio
        if enough and (
            task.surplus <= 1 or _target_ratio(task.rotor_at(fastest), choices, count) >= ratio**task.surplus
        ):
            return count
    raise InputError(
        f"Even 20 stages at {fastest:.0f} m/s fall short of the pressure ratio. Raise max_tip_speed."
    )


def _following(rotor: Rotor, outlet: State, choices: AungierChoices) -> Rotor:
    inlet = cool(rotor.task.gas, outlet, choices.intercooler) if choices.intercooler else outlet
    return replace(rotor, task=replace(rotor.task, inlet=inlet, analyses=rotor.task.analyses[1:]))


def _target_ratio(rotor: Rotor, choices: AungierChoices, count: int) -> float:
    start = rotor.task.inlet.pressure
    for _ in range(count):
        outlet = target_outlet(rotor, target_of(rotor, choices))
        rotor = _following(rotor, outlet, choices)
    return outlet.pressure / start


def _stages(rotor: Rotor, choices: AungierChoices, count: int) -> tuple[list[SizedStage], float]:
    """The stages, and the overall pressure ratio that the engine predicts for them."""
    start, stages = rotor.task.inlet.pressure, []
    between = choices.model_copy(update={"exit": "volute" if choices.intercooler else "return_channel"})
    for number in range(1, count + 1):
        try:
            inlet = rotor.task.inlet
            rotor.task.gas.check(inlet.pressure, inlet.temperature, "the inlet")
            sized = size_stage(rotor, choices if number == count else between)
        except InputError as error:
            raise (InputError(f"Stage {number}: {error}") if count > 1 else error) from None
        outlet = rotor.run(sized.stage).outlet
        if number < count:
            sized = replace(sized, stage=sized.stage.model_copy(update={"intercooler": choices.intercooler}))
        stages.append(sized)
        rotor = _following(rotor, outlet, choices)
    return stages, outlet.pressure / start
