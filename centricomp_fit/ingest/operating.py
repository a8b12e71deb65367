"""Operating points: from speed and flow in any of their forms to the shaft speed and the mass flow."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.gas import State
from centricomp_fit.ingest.headers import Column
from centricomp_fit.ingest.options import STANDARD_DAY
from centricomp_fit.ingest.quantities import CONDITIONS, is_known_name, key_of, split_header
from centricomp_fit.machine import Machine
from centricomp_fit.units import is_common, spelling

SPEEDS = ("speed", "corrected_speed", "tip_mach_number")
FLOWS = ("mass_flow", "corrected_mass_flow", "volume_flow", "flow_coefficient")
_US_UNITS = ("psi", "degr", "degf", "°r", "°f", "ft", "hp", "lb", "inhg")
_MOST_PLAIN_COLUMNS = 40


def preferred(columns: Mapping[str, Column]) -> dict[str, Column]:
    """The columns with one form of the speed and one of the flow: the mapped one, or else the most direct."""
    surplus = set()
    for forms in (SPEEDS, FLOWS):
        present = sorted(
            (form for form in forms if form in columns), key=lambda form: not columns[form].mapped
        )
        surplus |= set(present[1:])
    return {name: column for name, column in columns.items() if name not in surplus}


def is_rig_dump(headers: Sequence[str], column_map: Mapping[str, str]) -> bool:
    """Whether only mapped and full names count: among a rig's many channels, a short name may be anything."""
    mapped = all(any(column_map.get(form) for form in forms) for forms in (SPEEDS, FLOWS))
    return mapped and len(headers) > _MOST_PLAIN_COLUMNS


def with_flow_unit(columns: Mapping[str, Column], machine_in_us_units: bool = False) -> dict[str, Column]:
    """The columns with kg/s for a mass flow that has no unit, unless something hints at US units."""
    units = [spelling(column.unit or "") for column in columns.values()]
    us_units = machine_in_us_units or any(unit in ("f", "r") or unit.startswith(_US_UNITS) for unit in units)
    return {
        name: replace(column, assumed="kg/s")
        if name.endswith("mass_flow") and not (column.unit or us_units or _may_be_volume(column))
        else column
        for name, column in columns.items()
    }


def _may_be_volume(column: Column) -> bool:
    return not column.mapped and key_of(column.header) in CONDITIONS["volume_flow"].keys


def missing_columns(columns: Mapping[str, Column]) -> list[str]:
    """What to say of a table without a speed or without a flow."""
    units = {SPEEDS: "rpm", FLOWS: "kg/s"}
    return [
        f'no column is the {forms[0]} (or {", ".join(forms[1:])}). Name one "{forms[0]} [{unit}]", or give a '
        "column map with --columns."
        for forms, unit in units.items()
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
