"""Rules of usual practice, for what the papers leave open or size for another kind of machine.

They hold with mechanisms only. None is fitted: they are round figures, and a case can replace each.
"""

from dataclasses import dataclass

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.meanline.geometry import given
from centricomp_fit.meanline.stations import Station
from centricomp_fit.meanline.surfaces import default_clearance, default_roughness, default_thickness
from centricomp_fit.sizing.case import Choices

TIP_SPEEDS = {  # m/s
    "covered": {"steel": 380.0, "titanium": 430.0, "aluminium": 300.0},
    "open": {"steel": 480.0, "titanium": 620.0, "aluminium": 520.0},
}
HOTTEST_ALUMINIUM = 470.0  # K
THINNEST_BLADE = 3e-4  # m
FULL_INDUCER_FROM = {"open": 0.6, "covered": 0.8}  # in relative Mach number at the eye's shroud
NO_INDUCER_UP_TO = 0.05  # in flow coefficient, as in Aungier's sample designs
SPLITTERS_FROM = 0.8  # in that Mach number
SPLITTER_LENGTH = 0.7
LOADING_AIM = 0.93  # of its limit, since the blade count is held before the passes end
MOST_FULL_BLADES, MOST_BLOCKAGE = 23, 0.15  # beyond either, every second blade is a splitter


@dataclass(frozen=True)
class Margins:
    """The shares of the duty's flow that must lie between it and each end of its speed line."""

    surge: float
    choke: float


def required_margins(choices: Choices, tip_mach: float, stages: int) -> Margins:
    """A speed line shortens with the tip Mach number, and with each stage that compresses for the next.

    >>> required_margins(Choices(), 0.9, 1), round(required_margins(Choices(), 1.5, 1).choke, 2)
    (Margins(surge=0.1, choke=0.1), 0.04)
    """
    usual = round(float(np.interp(tip_mach * stages**0.25, [1.0, 1.5], [0.1, 0.04])), 4)
    choke = choices.choke_margin
    if "choke_margin" not in choices.model_fields_set:
        choke = min(choke, usual)
    return Margins(given(choices.surge_margin, usual), choke)


def material_for(choices: Choices, tip_speed: float) -> str:
    """The case's, or else steel where that holds, and titanium beyond."""
    return choices.material or ("steel" if tip_speed <= TIP_SPEEDS[choices.impeller]["steel"] else "titanium")


def tip_speed_limit(choices: Choices, material: str) -> float:
    """A `max_tip_speed` that is given with no material stands for the user's own material."""
    if "max_tip_speed" in choices.model_fields_set and not choices.material:
        return choices.max_tip_speed
    return min(TIP_SPEEDS[choices.impeller][material], choices.max_tip_speed)


def finish(choices: Choices, diameter: Array) -> dict[str, Array]:
    """The impeller's keys for its metal, its gap and its surface."""
    gap = "tip_clearance" if choices.impeller == "open" else "seal_clearance"
    thickness = np.maximum(default_thickness(diameter), THINNEST_BLADE)
    return {
        "blade_thickness": given(choices.blade_thickness, thickness),
        gap: given(choices.clearance, default_clearance(diameter)),
        "roughness": given(choices.roughness, default_roughness(diameter)),
    }


def inducer_for(impeller: str, flow_coefficient: float, shroud_mach: float) -> str:
    """A fast inflow must meet the blades before it meets the bend."""
    if shroud_mach >= FULL_INDUCER_FROM[impeller]:
        return "full"
    return "none" if flow_coefficient <= NO_INDUCER_UP_TO + 1e-9 else "semi"


def usual_blades(tip_mach: float, diameter: float) -> float:
    """17, with more for a high tip Mach number, and fewer for a wheel under 250 mm. Splitters count in part.

    >>> usual_blades(0.9, 0.4), round(usual_blades(1.15, 0.05))
    (17.0, 12)
    """
    return (17 + 10 * max(tip_mach - 1, 0)) * min(diameter / 0.25, 1.0) ** 0.25


def fewest_blades(choices: Choices, r2: float, length: float, one: Station, two: Station) -> float:
    """Those that keep the loading of Aungier's eq. 19 within its limit."""
    speeds = np.sqrt(2 * one.relative_kinetic_energy) + np.sqrt(2 * two.relative_kinetic_energy)
    return 4 * np.pi * r2 * two.cu / (length * speeds * LOADING_AIM * choices.max_blade_loading)


def blade_counts(
    choices: Choices, wanted: float, shroud_mach: float, blockage_per_blade: float
) -> tuple[int, int]:
    """Full blades and splitters that do the work of `wanted` blades, unless the case gives them."""
    crowded = wanted > MOST_FULL_BLADES or wanted * blockage_per_blade > MOST_BLOCKAGE
    splits = crowded or (choices.impeller == "open" and shroud_mach >= SPLITTERS_FROM)
    if choices.blades:
        return choices.blades, choices.splitters or 0
    if choices.splitters is not None:
        return max(int(np.ceil(wanted - SPLITTER_LENGTH * choices.splitters)), 5), choices.splitters
    if splits:
        blades = max(int(np.ceil(wanted / (1 + SPLITTER_LENGTH))), 5)
        return blades, blades
    return int(np.ceil(wanted - 1e-9)), 0
