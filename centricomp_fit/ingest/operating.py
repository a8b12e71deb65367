"""Operating points: from speed and flow in any of their forms to the shaft speed and the mass flow."""

import math
from collections.abc import Mapping
from difflib import get_close_matches

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.gas import State
from centricomp_fit.ingest.headers import Column
from centricomp_fit.ingest.options import STANDARD_DAY
from centricomp_fit.ingest.quantities import CONDITIONS, is_known_name, key_of, split_header
from centricomp_fit.machine import Machine
from centricomp_fit.units import is_common

SPEEDS = ("speed", "corrected_speed", "tip_mach_number")
FLOWS = ("mass_flow", "corrected_mass_flow", "volume_flow", "flow_coefficient")


def preferred(columns: Mapping[str, Column]) -> dict[str, Column]:
    """The columns with one form of the speed and one of the flow: the mapped one, or else the most direct."""
    surplus = set()
    for forms in (SPEEDS, FLOWS):
        present = sorted(
            (form for form in forms if form in columns), key=lambda form: not columns[form].mapped
        )
        surplus |= set(present[1:])
    return {name: column for name, column in columns.items() if name not in surplus}


def missing_columns(columns: Mapping[str, Column]) -> list[str]:
    """What to say of a table without a speed or without a flow."""
    examples = {SPEEDS: "speed=HEADER [rpm]", FLOWS: "mass_flow=HEADER [kg/s]"}
    return [
        f'no column is the {forms[0]}, or the {" or ".join(forms[1:])}. Rename one, or use --column "{example}" '
        "or a column map (--columns)."
        for forms, example in examples.items()
        if not any(form in columns for form in forms)
    ]


def possible_inlet(name: str, unused: list[str]) -> str | None:
    """What to say if a column that is not understood may be the inlet state that is about to be assumed."""
    for header in unused:
        title, unit = split_header(header)
        alike = get_close_matches(key_of(title), [key_of(name)], 1, 0.85)
        other_station = any(word in title.lower() for word in ("out", "exit", "discharge"))
        same_kind = unit and is_common(unit, CONDITIONS[name].unit) and not other_station
        if (alike or same_kind) and not is_known_name(header):
            return (
                f'no column is the {name}, but "{header}" may be. If it is, rename it or use '
                f'--column "{name}={header}". If not, use --column "{name}=".'
            )
    return None


def inlet_state(si: Mapping[str, Array], machine: Machine) -> State:
    gas = machine.gas.build(si.get("water_mole_fraction"))
    pressure, temperature = (np.atleast_1d(si[name]) for name in STANDARD_DAY)
    gas.check(pressure, temperature, "the inlet")
    return gas.at_pt(pressure, temperature)


def tip_speed(speed: Array, machine: Machine) -> Array:
    return speed * machine.exit_diameter / 2


def reference_flow(speed: Array, density: Array, machine: Machine) -> Array:
    """The mass flow at a flow coefficient of 1: ρ₀ π r₂² u₂."""
    return density * math.pi * machine.exit_diameter**2 / 4 * tip_speed(speed, machine)


def speed_and_flow(
    si: Mapping[str, Array], machine: Machine, reference: Mapping[str, float] = STANDARD_DAY
) -> dict[str, Array]:
    """The shaft speed and the mass flow. `si` has one form of each, and the inlet state."""
    delta, theta = (si[name] / reference[name] for name in STANDARD_DAY)
    if "speed" in si:
        speed = si["speed"]
    elif "corrected_speed" in si:
        speed = si["corrected_speed"] * np.sqrt(theta)
    else:
        speed = si["tip_mach_number"] * inlet_state(si, machine).sound_speed / tip_speed(1.0, machine)
    if "mass_flow" in si:
        flow = si["mass_flow"]
    elif "corrected_mass_flow" in si:
        flow = si["corrected_mass_flow"] * delta / np.sqrt(theta)
    elif "volume_flow" in si:
        flow = si["volume_flow"] * inlet_state(si, machine).density
    else:
        flow = si["flow_coefficient"] * reference_flow(speed, inlet_state(si, machine).density, machine)
    return {"speed": speed, "mass_flow": flow}
