"""The operating points of `predict --at`. A sound table passes without pandera, which is slow to load."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.errors import Fault, InputError
from centricomp_fit.ingest.conversion.speed_and_flow import speed_and_flow
from centricomp_fit.ingest.conversion.to_si import factors, read_values
from centricomp_fit.ingest.data_file import read_file
from centricomp_fit.ingest.formats.frames import frame_table
from centricomp_fit.ingest.meaning import axes
from centricomp_fit.ingest.meaning.column_map import absent_columns, load_column_map
from centricomp_fit.ingest.meaning.essentials import (
    is_rig_dump,
    missing_columns,
    need_a_diameter,
    possible_inlet,
    preferred,
    with_flow_unit,
)
from centricomp_fit.ingest.meaning.matching import Column, match_columns, unused_headers
from centricomp_fit.ingest.options import ColumnSource, Options
from centricomp_fit.ingest.shared.findings import Findings
from centricomp_fit.ingest.shared.quantities import CONDITIONS, FLOWS, READINGS, SPEEDS
from centricomp_fit.ingest.shared.table import Table
from centricomp_fit.machine import Machine
from centricomp_fit.meanline import Conditions
from centricomp_fit.units import STANDARD_DAY, UnitError

MapItems = tuple[tuple[str, str], ...]
_NO_OPTIONS = Options()


def read_conditions(
    source: Any,
    machine: Machine,
    columns: ColumnSource = None,
    warnings: list[str] | None = None,
    lacking: set[str] | None = None,
) -> Conditions:
    """The points of a file or a DataFrame in the readings format, in their order.

    Measured columns are ignored. An inlet state that is not given is that of the machine's `[design]`.
    What was skipped or assumed is added to `warnings`. Without that list, no unit is assumed.
    `lacking` gains the names of the inlet's quantities that some points do not give.
    """
    lacking = set() if lacking is None else lacking
    column_map = tuple(load_column_map(columns, READINGS, warnings).items()) if columns else ()
    if isinstance(source, str | Path):
        tables = _tables(Path(source), column_map, [] if warnings is None else warnings)
    elif not hasattr(source, "columns"):
        raise InputError("The points must be a file's path or a pandas DataFrame.")
    elif si := _from_numbers(source, machine, column_map):
        return Conditions(**_completed(si, machine, lacking))
    else:
        tables = [frame_table(source)]
    parts = [
        _completed(_from_table(table, machine, column_map, warnings), machine, lacking) for table in tables
    ]
    if len({tuple(part) for part in parts}) > 1:
        raise InputError("only some sheets have a water_mole_fraction. Add it to all.", file=source)
    return Conditions(**{name: np.concatenate([part[name] for part in parts]) for name in parts[0]})


def point_tables(source: Any, columns: ColumnSource = None) -> list[Table]:
    """The tables whose rows are the points of `read_conditions`."""
    column_map = tuple(load_column_map(columns, READINGS, []).items()) if columns else ()
    return _tables(Path(source), column_map, []) if isinstance(source, str | Path) else [frame_table(source)]


@lru_cache(maxsize=64)
def _match(headers: tuple[str, ...], column_map: MapItems) -> tuple[dict[str, Column], list[str]]:
    """The columns of the operating point, and what is wrong with the headers."""
    mapped = {name: header for name, header in column_map if name in CONDITIONS}
    dump = is_rig_dump(headers, mapped)
    columns, problems = match_columns(headers, CONDITIONS, mapped, synonyms=not dump)
    problems += absent_columns(mapped, [headers])
    unused = [] if dump else unused_headers(headers, columns)
    doubts = (possible_inlet(name, unused) for name in STANDARD_DAY if name not in {*columns, *mapped})
    return preferred(columns), problems + missing_columns(columns) + [d for d in doubts if d]


def _tables(path: Path, column_map: MapItems, warnings: list[str]) -> list[Table]:
    def known(table: Table) -> set[str]:
        return set(_match(tuple(table.headers), column_map)[0])

    file = read_file(path, [header for name, header in column_map if name in CONDITIONS])
    warnings += file.notes
    tables = axes.with_named_speeds(
        file.tables, lambda t: bool(known(t) & set(SPEEDS)), warnings, "add a speed column"
    )
    return [table for table in tables if len(table) and len(known(table)) > 1] or tables[:1]


def _from_numbers(frame: Any, machine: Machine, column_map: MapItems) -> dict[str, Array] | None:
    """The short way for a DataFrame of sound numbers. Anything else gives None."""
    labels = frame.columns.tolist()
    columns, problems = _match(tuple(map(str, labels)), column_map)
    if problems or not len(frame) or need_a_diameter(columns, machine):
        return None
    si = {}
    for name, column in columns.items():
        series = frame[labels[column.index]]
        if series.dtype.kind not in "fiu":
            return None
        try:
            scale, offset = factors(column, column.unit, _NO_OPTIONS, machine.design.speed)
        except UnitError:
            return None
        with np.errstate(over="ignore"):
            si[name] = series.to_numpy(float) * scale
        if offset:
            si[name] += offset
    return si if _within_bounds(si) else None


def _from_table(
    table: Table, machine: Machine, column_map: MapItems, warnings: list[str] | None
) -> dict[str, Array]:
    columns, problems = _match(tuple(table.headers), column_map)
    problems = problems + need_a_diameter(columns, machine)
    if not len(table):
        problems = ["there are no rows of numbers. Add the operating points."]
    if problems:
        raise InputError([Fault(problem, table.place) for problem in problems])
    findings = Findings(table)
    columns = dict(columns) if warnings is None else with_flow_unit(columns)
    values = read_values(findings, columns, _NO_OPTIONS, machine.design.speed)
    values.drop_empty(keep=(*SPEEDS, *FLOWS))
    if findings.all_faults() or not _within_bounds(values.si):
        from centricomp_fit.ingest.checks import schemas

        schemas.check(findings, values, schemas.bound_rules(values, required=CONDITIONS))
        raise InputError(findings.all_faults())
    if warnings is not None:
        warnings += [note for note in findings.notes if note not in warnings]
    return values.si


def _within_bounds(si: Mapping[str, Array]) -> bool:
    return all(
        CONDITIONS[name].allows(column.min()) and CONDITIONS[name].allows(column.max())
        for name, column in si.items()
    )


def _completed(si: dict[str, Array], machine: Machine, lacking: set[str]) -> dict[str, Array]:
    lacking |= STANDARD_DAY.keys() - si.keys()
    count = len(next(iter(si.values())))
    si |= {name: np.full(count, getattr(machine.design, name)) for name in STANDARD_DAY if name not in si}
    if "speed" not in si or "mass_flow" not in si:
        si |= speed_and_flow(si, machine)
    return {
        name: si[name] for name in ("speed", "mass_flow", *STANDARD_DAY, "water_mole_fraction") if name in si
    }
