"""Everything behind the impeller, within the casing's limit, and matched to the engine's analysis."""

from collections.abc import Callable

import numpy as np

from centricomp_fit.errors import InputError
from centricomp_fit.machine import Impeller, Inlet, Stage
from centricomp_fit.meanline.stations import Station
from centricomp_fit.sizing.aungier import diffusers, exits
from centricomp_fit.sizing.aungier.choices import CasingChoices
from centricomp_fit.sizing.aungier.diffusers import Discharge
from centricomp_fit.sizing.result import Sheet, at_most
from centricomp_fit.sizing.rotor import Rotor, require

SHORTEST_DIFFUSER = 1.1  # D₄/D₂
_LOSS_SHARES = np.array([0.25, 0.45, 0.85, 1.0])  # a first guess, up to stations 2, 3, 4 and the outlet
_PASSES = 10


def usual_diffuser_ratio(flow_coefficient: float) -> float:
    """D₄/D₂: eq. 20."""
    return 1.55 + flow_coefficient


def complete_stage(
    rotor: Rotor,
    choices: CasingChoices,
    impeller_for: Callable[[float], tuple[Impeller, Station, Sheet]],
    prewhirl: float = 0.0,
) -> tuple[Stage, Sheet]:
    """A whole stage. `impeller_for` gives the impeller and its exit flow for an exit entropy.

    Widths need densities, and densities need the loss of each element, which the paper does not give.
    So the stage is sized, analysed with the family's loss correlations, and sized again until both agree.
    With mechanisms that is done for the whole machine, and this is one pass of it.
    """
    inlet = rotor.task.inlet
    scale = rotor.u2**2 / inlet.temperature
    entropies = inlet.entropy + 0.15 * scale * _LOSS_SHARES / (1 + 0.2 * (rotor.u2 / inlet.sound_speed) ** 2)
    if rotor.task.analysis:
        entropies = inlet.entropy + rotor.task.analysis.entropy_rises * rotor.u2**2
    for _ in range(_PASSES):
        impeller, two, sheet = impeller_for(entropies[0])
        stage, behind = _casing(Discharge(rotor, impeller, two, entropies[1:]), choices, sheet, prewhirl)
        if rotor.task.models.has_mechanisms:
            break
        flow = rotor.run(stage)
        found = np.array([*(station.static.entropy for station in flow.stations[2:]), flow.outlet.entropy])
        change, entropies = np.abs(found - entropies).max(), found
        if change < 1e-4 * scale:
            break
    return stage, sheet | behind


def _casing(source: Discharge, choices: CasingChoices, front: Sheet, prewhirl: float) -> tuple[Stage, Sheet]:
    rotor, limit, given = source.rotor, choices.casing_diameter, choices.diffuser_exit_diameter
    radius = given / 2 if given else usual_diffuser_ratio(rotor.flow_coefficient) * rotor.r2
    size_diffuser = diffusers.vaned if choices.diffuser == "vaned" else diffusers.vaneless
    size_exit = {"volute": exits.volute, "return_channel": exits.return_channel, "none": exits.bare}[
        choices.exit
    ]
    for count in range(40):
        if radius < SHORTEST_DIFFUSER * rotor.r2:
            key = "diffuser_exit_diameter" if given else "casing_diameter"
            raise InputError(
                f"{key} leaves the diffuser less than {SHORTEST_DIFFUSER} times the impeller's diameter of "
                f"{2 * rotor.r2:.4g} m. Raise {key}, or raise the speed for a smaller impeller."
            )
        diffuser, four, sheet = size_diffuser(source, choices, radius)
        end = radius if limit or given else diffuser.exit_diameter / 2
        sheet.contours |= diffusers.walls(
            front.contours["trailing_edge"], source.impeller.exit_slope, diffuser, end
        )
        last, last_sheet = size_exit(
            source, choices, diffuser, four, (sheet.contours["diffuser_hub"][-1, 0], end)
        )
        outer = last_sheet.dimensions["outer_diameter"]
        # The scan of vanes moves in steps, so there may be no exact fit: then any that is inside will do.
        if not limit or given or abs(outer / limit - 1) < 1e-7 or (count > 15 and outer < limit):
            break
        radius += (limit - outer) / 2
    sheet |= last_sheet
    if limit:
        advice = "Lower diffuser_exit_diameter, or raise casing_diameter."
        sheet.checks.append(require(at_most("outer_diameter", outer, limit, advice)))
    if end > diffuser.exit_diameter / 2:
        sheet.notes.append("A vaneless passage follows the vanes. The analysis counts no loss for it.")
    stage = Stage(
        slip_model=choices.slip_model,
        inlet=Inlet(prewhirl=prewhirl),
        impeller=source.impeller,
        diffuser=diffuser,
        exit=last,
    )
    return stage, sheet
