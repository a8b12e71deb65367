"""The places that correlations fill: what each one gives, and what it may depend on."""

import math
from dataclasses import dataclass

from centricomp_fit.errors import NotFoundError, suggest

STAGE_INPUTS = ("flow_coefficient", "tip_mach_number", "open_impeller")


@dataclass(frozen=True)
class Slot:
    """The first of `inputs` is the one that loss points must give and that plots run along."""

    name: str
    title: str
    output: str
    inputs: tuple[str, ...]
    element: str | None = None  # the element whose loss it gives
    floor: float = 0.0
    ceiling: float = math.inf
    part: str = "impeller"  # the part of the stage whose proportions it follows: impeller, diffuser or exit
    part_of: str | None = None  # the loss that a mechanism adds to


def part_of_stage(name: str) -> str:
    """The part that an element or a correlation belongs to, by the first word of its name."""
    first = name.partition("_")[0]
    if first in ("volute", "return", "crossover"):
        return "exit"
    return "diffuser" if first in ("vaneless", "vaned", "vane", "channel", "diffuser") else "impeller"


def _loss(element: str, *inputs: str) -> Slot:
    title = f"{element.replace('_', ' ')} loss".capitalize()
    names = (*inputs, *STAGE_INPUTS)
    return Slot(f"{element}_loss", title, "loss_coefficient", names, element, part=part_of_stage(element))


_BLADE_ROW = ("incidence", "mach_number", "throat_loading")
_SLIP = ("exit_flow_coefficient", "blades", "exit_blade_angle", "exit_slope", "diameter_ratio")
_FLOW = ("flow_coefficient", "tip_mach_number")
_CURVE = ("line_position", "tip_mach_number")
_MACH = ("tip_mach_number",)
SLOTS = {
    slot.name: slot
    for slot in (
        _loss("impeller", *_BLADE_ROW),
        _loss("vaneless_entry", "flow_angle", "mach_number"),
        _loss("vaneless_diffuser", "flow_angle", "mach_number"),
        _loss("vaned_diffuser", *_BLADE_ROW),
        _loss("channel_diffuser", *_BLADE_ROW),
        _loss("return_channel", "incidence", "mach_number"),
        _loss("volute", "tangent_ratio", "mach_number"),
        Slot("slip_factor", "Slip factor", "slip_factor", (*_SLIP, *STAGE_INPUTS), floor=0.05, ceiling=1.3),
        Slot("parasitic_work", "Parasitic work", "parasitic_work", STAGE_INPUTS),
        Slot("seal_leakage", "Eye seal leakage", "seal_leakage", _FLOW),
        Slot(
            "tip_distortion",
            "Tip distortion",
            "tip_distortion",
            (*STAGE_INPUTS, "passage_distortion"),
            floor=1,
        ),
        Slot("crossover_friction", "Crossover friction", "crossover_friction", ("width_ratio",)),
        Slot("axial_length", "Axial length over diameter", "axial_length", _FLOW),
        Slot("work_input_target_covered", "Work input target, covered", "work_input_coefficient", _FLOW),
        Slot("work_input_target_open", "Work input target, open", "work_input_coefficient", _FLOW),
        Slot("head_target_covered", "Head target, covered", "head_coefficient", _FLOW),
        Slot("head_target_open", "Head target, open", "head_coefficient", _FLOW),
        Slot(
            "vaneless_efficiency_drop",
            "Efficiency drop without vanes",
            "efficiency_drop",
            (*_FLOW, "vaned_efficiency"),
        ),
        Slot("impeller_choke", "Impeller choke", "throat_flow_ratio", _MACH, floor=0.1, ceiling=1.5),
        Slot("diffuser_choke", "Diffuser choke", "throat_flow_ratio", _MACH, None, 0.1, 1.5, "diffuser"),
        Slot("surge_incidence", "Impeller incidence at surge", "surge_incidence", _MACH, floor=-math.inf),
        Slot("head_characteristic", "Head characteristic", "head_coefficient", _CURVE, floor=0.01),
        Slot(
            "isentropic_head_characteristic",
            "Isentropic head characteristic",
            "isentropic_head_coefficient",
            _CURVE,
            floor=0.01,
        ),
        Slot(
            "efficiency_characteristic",
            "Efficiency characteristic",
            "polytropic_efficiency",
            _CURVE,
            floor=0.05,
            ceiling=0.99,
        ),
        Slot("lowest_flow", "Low-flow end of the curves", "lowest_flow", _MACH, floor=1e-4),
        Slot("highest_flow", "High-flow end of the curves", "highest_flow", _MACH, floor=2e-4),
    )
}
STALL_SLOTS = {
    slot.name: slot
    for slot in (
        Slot("inducer_stall", "Inducer stall", "excess_incidence", ("shroud_mach_number",)),
        Slot(
            "vaneless_stall",
            "Vaneless stall",
            "flow_angle",
            ("mach_number", "relative_width"),
            part="diffuser",
        ),
        Slot("vane_stall", "Vane stall", "incidence_ratio", ("mach_number",), part="diffuser"),
        # However slow it runs, no stage is counted on below a fifth of its choke flow.
        Slot(
            "surge_range",
            "Surge flow over choke flow",
            "flow_ratio",
            (*_MACH, "vaned"),
            None,
            0.2,
            0.97,
            "diffuser",
        ),
    )
}
LOSS_SLOTS = {slot.element: slot.name for slot in SLOTS.values() if slot.element}


def find_slot(name: str) -> Slot:
    if name in SLOTS:
        return SLOTS[name]
    styles = [f'"{known}"' for known in SLOTS if known in (f"{name}_covered", f"{name}_open")]
    remedy = f"Use {' or '.join(styles)}." if styles else suggest(name, SLOTS)
    raise NotFoundError(f'There is no correlation "{name}". {remedy}')
