"""From the scan of skeletons to a stage for the duty."""

from dataclasses import replace
from typing import cast

import numpy as np

from centricomp_fit.errors import InputError
from centricomp_fit.machine import Impeller, Stage
from centricomp_fit.meanline.geometry import passage_distortion, sin, tan
from centricomp_fit.meanline.stations import Station, station
from centricomp_fit.sizing import practice
from centricomp_fit.sizing.aungier.casing import complete_stage
from centricomp_fit.sizing.inducer import inducer_impeller
from centricomp_fit.sizing.result import Sheet, SizedStage, Table, at_least, at_most
from centricomp_fit.sizing.rotor import Rotor, Task, require, root
from centricomp_fit.sizing.zahed.skeleton import (
    LARGEST_EYE,
    ZahedChoices,
    best_eye,
    diagram,
    scan,
    skeleton_values,
)

USUAL_BACKSWEEP, PREWHIRL_FROM = 40.0, 1.2  # degrees, and the relative Mach number at the shroud
_LIMIT_KEYS = {"min_diffusion_factor", "max_diffusion_factor", "max_exit_mach_number"}
_NOTES = [
    "The paper's skeletons leave out the work that prewhirl takes, tip distortion and parasitic work. "
    "The stage counts them, so it differs from its row of the scan.",
    "The method sizes the impeller alone. The diffuser and the exit follow Aungier's rules.",
]


def size_zahed(task: Task, choices: ZahedChoices) -> list[SizedStage]:
    if choices.non_dimensional_flow:
        if task.speed or task.flow_coefficient or task.exit_diameter:
            raise InputError(
                "non_dimensional_flow replaces the speed, flow_coefficient and exit_diameter. Remove those."
            )
        area = task.volume_flow / (choices.non_dimensional_flow * task.inlet.sound_speed)
        task = replace(task, exit_diameter=2 * np.sqrt(area / np.pi))
    table = scan(task, choices)
    as_printed = not task.models.has_mechanisms or bool(_LIMIT_KEYS & choices.model_fields_set)
    row = most_economical(table, choices) if as_printed else most_usual(table)
    backsweep, prewhirl = table["backsweep"][row], table["prewhirl"][row]
    head = task.surplus * task.isentropic_head()
    work = head / choices.isentropic_efficiency
    tip_speed = table["tip_mach_number"][row] * task.inlet.sound_speed
    for _ in range(12):
        rotor = task.rotor_at(tip_speed)
        tip_speed_check = rotor.tip_speed_check()
        if task.models.has_mechanisms:
            rotor = _with_usual_blades(rotor, task.held(choices), table["inlet_relative_mach_number"][row])
        stage, sheet, reached = _stage(rotor, cast(ZahedChoices, rotor.task.choices), backsweep, prewhirl)
        if abs(reached / work - 1) < (1e-6 if task.analysis else 1e-4):
            break
        tip_speed *= np.sqrt(work / reached)
    values, widen = sheet.quantities, "Scan other values of backsweep and prewhirl, or change the speed."
    skeleton = table["diffusion_factor"][row].round(2)
    printed = [
        at_least("skeleton_diffusion_factor", skeleton, choices.min_diffusion_factor, widen),
        at_most("skeleton_diffusion_factor", skeleton, choices.max_diffusion_factor, widen),
        at_most(
            "exit_mach_number", values["exit_mach_number"], choices.max_exit_mach_number, "Add backsweep."
        ),
        at_most("inlet_relative_mach_number", values["inlet_relative_mach_number"], 1.0, "Add prewhirl."),
    ]
    sheet.checks += [tip_speed_check, *(printed if as_printed else [])]
    sheet.picks |= {"blades": stage.impeller.blades, "splitters": stage.impeller.splitters}
    values |= {"backsweep": backsweep, "prewhirl": prewhirl}
    sheet.tables["scan"] = {"chosen": np.arange(len(table["prewhirl"])) == row} | table
    sheet.tables["skeleton"] = diagram(rotor, prewhirl, choices.hub_ratio)
    sheet.notes += _NOTES
    return [SizedStage(stage, rotor.speed, rotor.target_for(work, head), sheet)]


def most_economical(table: Table, choices: ZahedChoices) -> int:
    """The permissible row with the least backsweep and then prewhirl, with a subsonic exit if there is one.

    If none is permissible, it is the row whose diffusion factor comes nearest.
    """
    factor = table["diffusion_factor"]
    miss = np.maximum(choices.min_diffusion_factor - factor, factor - choices.max_diffusion_factor)
    order = [
        table["radius_ratio"] > LARGEST_EYE,
        np.where(table["permissible"], 0, miss),
        table["exit_mach_number"] > choices.max_exit_mach_number,
        table["backsweep"],
        np.abs(table["prewhirl"]),
    ]
    return int(np.lexsort(order[::-1])[0])


def most_usual(table: Table) -> int:
    """The least prewhirl that the inlet's Mach number allows, and the backsweep nearest to the usual one."""
    order = [
        table["radius_ratio"] > LARGEST_EYE,
        np.maximum(table["inlet_relative_mach_number"], PREWHIRL_FROM),
        np.abs(table["prewhirl"]),
        np.abs(table["backsweep"] - USUAL_BACKSWEEP),
    ]
    return int(np.lexsort(order[::-1])[0])


def _with_usual_blades(rotor: Rotor, choices: ZahedChoices, shroud_mach: float) -> Rotor:
    """The rotor, whose choices have the counts of blades and splitters."""
    own = choices if "blades" in choices.model_fields_set else choices.model_copy(update={"blades": None})
    wanted = practice.usual_blades(rotor.u2 / rotor.task.inlet.sound_speed, 2 * rotor.r2)
    blades, splitters = practice.blade_counts(own, wanted, shroud_mach, 0.0)
    counted = choices.model_copy(update={"blades": blades, "splitters": splitters})
    return replace(rotor, task=replace(rotor.task, choices=counted))


def _stage(
    rotor: Rotor, choices: ZahedChoices, backsweep: float, prewhirl: float
) -> tuple[Stage, Sheet, float]:
    """The stage for one tip speed, and the work that it does."""
    task, beta2, cm_over_cu = rotor.task, 90 - backsweep, tan(choices.exit_flow_angle)
    shroud = best_eye(rotor, prewhirl, choices.hub_ratio)
    require(at_most("radius_ratio", shroud.u / rotor.u2, LARGEST_EYE, "Lower the speed or the flow."))
    one = replace(shroud, u=shroud.u * np.sqrt((1 + choices.hub_ratio**2) / 2))
    r1, hub_radius = one.u / rotor.speed, choices.hub_ratio * shroud.u / rotor.speed
    other_work = rotor.use("parasitic_work") * rotor.u2**2 - one.u * one.cu
    k_lambda, work = 1.0, 0.0

    def impeller_for(entropy: float) -> tuple[Impeller, Station, Sheet]:
        nonlocal k_lambda, work
        for _ in range(20):
            distortion = rotor.use("tip_distortion", passage_distortion=k_lambda)
            cu2, slip = _exit_swirl(
                rotor, cm_over_cu * distortion, beta2, rotor.effective_blades(choices.blades), r1
            )
            work = rotor.u2 * cu2 + other_work
            if not work > 0.05 * rotor.u2**2:
                raise InputError(
                    "The prewhirl takes all the impeller's work. Use less prewhirl or backsweep."
                )
            two = station(task.gas, task.inlet.enthalpy + work, entropy, cu2 * cm_over_cu, cu2, rotor.u2)
            values = skeleton_values(rotor, shroud, two, backsweep)
            b2 = values["width_ratio"] * rotor.r2
            impeller, sheet = inducer_impeller(rotor, hub_radius, one, b2, beta2, choices.blades)
            areas = rotor.r2 * b2 * sin(beta2) / ((r1**2 - hub_radius**2) * sin(impeller.inlet_blade_angle))
            before, k_lambda = k_lambda, passage_distortion(b2, impeller.blade_length, areas)
            if abs(k_lambda - before) < 1e-4:
                break
        sheet.quantities |= values | {"slip_factor": slip, "tip_distortion": distortion}
        return impeller, two, sheet

    stage, sheet = complete_stage(rotor, choices, impeller_for, prewhirl)
    return stage, sheet, work


def _exit_swirl(
    rotor: Rotor, cm_over_cu: float, beta2: float, blades: float, r1: float
) -> tuple[float, float]:
    """The swirl that these blades give at this flow angle, and their slip factor."""
    cu2 = root(
        lambda cu: rotor.swirl(cu * cm_over_cu, beta2, blades, r1)[0] - cu,
        0.0,
        1.4 * rotor.u2,
        "No swirl fits this backsweep and exit_flow_angle. Change one of them.",
    )
    return cu2, rotor.swirl(cu2 * cm_over_cu, beta2, blades, r1)[1]
