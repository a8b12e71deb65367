"""Readings: measured operating points of a machine."""

from dataclasses import replace

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.errors import InputError
from centricomp_fit.ingest import operating, physics, schemas
from centricomp_fit.ingest.findings import Findings
from centricomp_fit.ingest.headers import Column, listing, match_columns, unused_headers
from centricomp_fit.ingest.options import STANDARD_DAY, Options
from centricomp_fit.ingest.quantities import (
    CONDITIONS,
    MEASURED,
    READINGS,
    UNNAMED_EFFICIENCY,
    key_of,
    split_header,
)
from centricomp_fit.ingest.table import Table
from centricomp_fit.ingest.values import Values, read_values
from centricomp_fit.machine import Machine
from centricomp_fit.units import spelling

_CONVERTED = {*operating.SPEEDS[1:], *operating.FLOWS[1:], "outlet_total_pressure"}
_CONVERTED |= {"head_coefficient", "work_input_coefficient"}
_RATIOS = {"pressure_ratio", "isentropic_efficiency", "polytropic_efficiency"}
_RATIOS |= {"head_coefficient", "work_input_coefficient"}
_US_UNITS = ("psi", "degr", "degf", "°r", "°f", "ft", "hp", "lb", "inhg")
_YES = ("1", "true", "yes", "y", "x", "surge", "wahr", "да", "истина")
_NO = ("", "-", "0", "false", "no", "n", "falsch", "нет", "ложь")


def match_readings(table: Table, options: Options) -> tuple[dict[str, Column], list[str]]:
    """A column map that is complete turns the short names off: a rig's channels may mean anything by them."""
    columns, doubts = match_columns(
        table.headers, READINGS, options.columns, synonyms=not _is_complete(options)
    )
    if _has_unnamed_efficiency(columns) and "polytropic_efficiency" not in columns:
        if {"polytropic_head", "head_coefficient"} & set(columns):
            column = columns.pop("isentropic_efficiency")
            columns["polytropic_efficiency"] = replace(column, quantity=READINGS["polytropic_efficiency"])
    return operating.preferred(columns), doubts


def _is_complete(options: Options) -> bool:
    mapped = {name for name, header in options.columns.items() if header}
    return all(mapped & set(group) for group in (operating.SPEEDS, operating.FLOWS, MEASURED))


def _has_unnamed_efficiency(columns: dict[str, Column], name: str = "isentropic_efficiency") -> bool:
    column = columns.get(name)
    return (
        column is not None
        and not column.mapped
        and key_of(split_header(column.header)[0]) in UNNAMED_EFFICIENCY
    )


def read_readings(findings: Findings, machine: Machine, options: Options) -> dict[str, Array]:
    """The table's canonical columns in SI. They are of use only if `findings` has nothing fatal."""
    columns = _columns(findings, options)
    assumed_flow = _assume_flow_unit(columns, findings.table, options)
    values = read_values(findings, columns, options, machine.design.speed)
    values.drop_empty(keep=(*operating.SPEEDS, *operating.FLOWS))
    si = values.si
    if "surge" in si:
        si["surge"] = _surge(findings, si["surge"], columns["surge"].header)
    inlet = _missing_inlet(findings, values, machine, options)
    schemas.check(findings, values, schemas.bound_rules(values, required=CONDITIONS))
    if findings.fatal:
        return {}
    _require_measured(findings, values)
    if findings.bad.all():
        return {}

    # Rows with faults borrow a sound row's values, so that the gas sees only possible states.
    sound = np.where(findings.bad, np.argmin(findings.bad), np.arange(len(findings.table)))
    si |= {name: si[name][sound] for name in values.unreadable}
    si |= {name: np.full(len(sound), value) for name, value in inlet.items()}
    earlier = findings.bad.copy()
    try:
        physics.check_inlet(findings, values, machine)
        si |= operating.speed_and_flow(si, machine, {**STANDARD_DAY, **options.reference})
        rules = physics.rules(values, machine, assumed_flow=assumed_flow)
    except InputError as error:
        findings.fatal += [replace(fault, file=fault.file or findings.table.place) for fault in error.faults]
        return {}
    schemas.check(findings, values, rules, skip=earlier)
    if assumed_flow:
        findings.warn(
            f'"{columns[assumed_flow].header}" has no unit and was read as kg/s, which suits the size of this '
            f'machine. If that is wrong, use --column "{assumed_flow}={columns[assumed_flow].header} [lb/s]".'
        )
    si |= _measured(si, machine)
    return {name: si[name] for name in READINGS if name in si and name not in _CONVERTED}


def _columns(findings: Findings, options: Options) -> dict[str, Column]:
    table = findings.table
    columns, doubts = match_readings(table, options)
    missing = operating.missing_columns(columns)
    if not set(columns) & set(MEASURED):
        missing.append(
            f"no column is a measured value: {', '.join(MEASURED)}. Rename one, or use --column or --columns."
        )
    if missing and table.is_curve:
        missing = [
            'a digitised curve does not say what its axes are. Name them, as in --x "volume_flow [m^3/h]" '
            '--y "polytropic_head [kJ/kg]". Each curve\'s name must be its speed, or else use --speed.'
        ]
    elif missing:
        missing.append(f"its columns are {listing(table.headers)}.")
    for message in doubts + missing:
        findings.refuse(message)
    for name in ("isentropic_efficiency", "polytropic_efficiency"):
        if _has_unnamed_efficiency(columns, name):
            header = columns[name].header
            findings.warn(
                f'"{header}" was read as the {name}. If it is the other kind, name it so, or use --column.'
            )
    if not _is_complete(options):
        findings.warn_unused(unused_headers(table.headers, columns), READINGS)
    return columns


def _assume_flow_unit(columns: dict[str, Column], table: Table, options: Options) -> str | None:
    """Take a mass flow without a unit as kg/s, unless something hints at US units."""
    units = [spelling(column.unit or "") for column in columns.values()]
    if options.us_machine or any(unit in ("f", "r") or unit.startswith(_US_UNITS) for unit in units):
        return None
    for name in ("mass_flow", "corrected_mass_flow"):
        column = columns.get(name)
        if column and column.unit is None and key_of(column.header) not in ("flow", "flowrate", "расход"):
            if (
                len(table)
                and str(table.columns[column.index][0])[-1:].isalpha()
                and "/" in str(table.columns[column.index][0])
            ):
                return None  # the cells carry their unit
            columns[name] = replace(column, unit="kg/s")
            return name
    return None


def _missing_inlet(
    findings: Findings, values: Values, machine: Machine, options: Options
) -> dict[str, float]:
    """The inlet state that the table lacks: the user's, the reference, the machine file's, or a standard day."""
    columns, inlet = values.columns, {}
    corrected = {"corrected_speed", "corrected_mass_flow"} & set(columns)
    only_ratios = set(columns) & set(MEASURED) <= _RATIOS
    unused = [] if _is_complete(options) else unused_headers(findings.table.headers, columns)
    for name, standard in STANDARD_DAY.items():
        kind, unit = name.rpartition("_")[2], READINGS[name].unit
        if corrected and name not in options.reference:
            findings.warn(
                f"corrected values were taken to refer to {standard:g} {unit}. Else use --reference-{kind}."
            )
        if name in columns:
            if name in options.inlet:
                findings.warn(f'--inlet-{kind} was not used, since the file has "{columns[name].header}".')
        elif name in options.inlet:
            inlet[name] = options.inlet[name]
        elif name not in options.columns and (doubt := operating.possible_inlet(name, unused)):
            findings.refuse(doubt)
        elif name in machine.design.model_fields_set:
            inlet[name] = getattr(machine.design, name)
            findings.warn(f"there is no {name}, so the machine file's {inlet[name]:g} {unit} was used.")
        elif only_ratios and len(corrected) == 2:
            inlet[name] = options.reference.get(name, standard)
        elif only_ratios and machine.gas.is_air:
            inlet[name] = standard
            findings.warn(f"there is no {name}, so {standard:g} {unit} was assumed. Else use --inlet-{kind}.")
        else:
            findings.refuse(
                f'there is no {name}. Add the column, or use --inlet-{kind} "{standard:g} {unit}".'
            )
    return inlet


def _surge(findings: Findings, cells: Array, header: str) -> Array:
    words = np.array([cell.lower().removesuffix(".0") for cell in cells], object)
    yes, no = np.isin(words, _YES), np.isin(words, _NO)
    findings.flag(~yes & ~no, header, lambda at: f'"{cells[at][:60]}" is not yes or no. Write 1 or 0.')
    return yes


def _require_measured(findings: Findings, values: Values) -> None:
    measured = np.zeros(len(findings.table), bool)
    for name in set(MEASURED) & set(values.si):
        measured |= ~np.isnan(values.si[name]) | values.unreadable[name]
    findings.flag(~measured, None, lambda _: "the row has no measured value. Add one, or remove the row.")


def _measured(si: dict[str, Array], machine: Machine) -> dict[str, Array]:
    """The pressure ratio, head and efficiency, in the rows that give them in another form."""
    absent = np.full(len(si["speed"]), np.nan)
    head, work = si.get("head_coefficient", absent), si.get("work_input_coefficient", absent)
    efficiency = si.get("polytropic_efficiency", absent)
    derived = {
        "pressure_ratio": si.get("outlet_total_pressure", absent) / si["inlet_total_pressure"],
        "polytropic_head": np.where(np.isnan(head), work * efficiency, head)
        * operating.tip_speed(si["speed"], machine) ** 2,
        "polytropic_efficiency": head / work,
    }
    return {
        name: np.where(np.isnan(si.get(name, absent)), derived[name], si.get(name, absent))
        for name in derived
    }
