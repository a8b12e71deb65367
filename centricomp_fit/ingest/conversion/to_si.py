"""The cells of the columns that are understood, as numbers in SI or as text."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from centricomp_fit.arrays import Array
from centricomp_fit.errors import InputError
from centricomp_fit.ingest.meaning.matching import Column
from centricomp_fit.ingest.options import Options
from centricomp_fit.ingest.shared.findings import Findings
from centricomp_fit.ingest.shared.numbers import Numbers, parse_numbers, table_mark
from centricomp_fit.ingest.shared.quantities import STATIC, STATIC_REMEDY, is_total_to_static, split_header
from centricomp_fit.ingest.shared.table import Table, as_numpy
from centricomp_fit.units import UnitError, absolute_unit, conversion, spelling

_USUAL_UNITS = {"rad/s": "rpm", "Pa": "kPa", "J/kg": "kJ/kg", "W": "kW"}
_DATUM = re.compile(r"[\s,]*(?:from\s+)?(meridional|tangential|radial|axial)", re.IGNORECASE)
_STANDARD_VOLUME = re.compile(r"[ns]m3/.*|(mm)?scf.*")
_FROM_TANGENTIAL = ("flow_angle", "exit_blade_angle")
_NEVER_ALL_BELOW_ONE_PERCENT = (
    "isentropic_efficiency",
    "polytropic_efficiency",
    "total_to_static_efficiency",
)


@dataclass
class Values:
    """Columns in SI by quantity. `unreadable` marks the cells whose fault is recorded already."""

    columns: dict[str, Column]
    si: dict[str, Array] = field(default_factory=dict)
    unreadable: dict[str, Array] = field(default_factory=dict)
    assumed: str | None = None  # the quantity whose unit was assumed

    def drop_empty(self, keep: Collection[str] = ()) -> None:
        """Forget the columns that have a header and no cells."""
        for name, unreadable in list(self.unreadable.items()):
            if name not in keep and np.isnan(self.si[name]).all() and not unreadable.any():
                del self.si[name], self.unreadable[name], self.columns[name]


def factors(
    column: Column, unit: str | None, options: Options, design_speed: float | None
) -> tuple[float, float]:
    """The scale and offset that take a column to SI."""
    name, target = column.quantity.name, column.quantity.unit or ""
    if target == "deg":
        datum = _DATUM.search(unit or "")
        scale, _ = conversion(_DATUM.sub("", unit or "") or "deg", "deg")
        meridional = datum[1].lower() != "tangential" if datum else options.meridional
        return (-scale, 90.0) if meridional and name in _FROM_TANGENTIAL else (scale, 0.0)
    if unit is None and target:
        example = f"{split_header(column.header)[0]} [{_USUAL_UNITS.get(target, target)}]"
        raise UnitError(
            f'the column has no unit. Add it, as in "{example}", or use --column "{name}={example}".'
        )
    unit = unit or ""
    if unit and is_total_to_static(f"{name} ({unit})") and name not in STATIC:
        raise UnitError(
            f"these are total-to-static values. {STATIC_REMEDY}, or leave the column out with "
            f'--column "{name}=".'
        )
    if target == "Pa" and (absolute := absolute_unit(unit)):
        if options.ambient_pressure is None:
            raise UnitError(
                f'"{unit}" is a gauge pressure. Add the ambient, as --ambient-pressure "101.3 kPa".'
            )
        return conversion(absolute, target)[0], options.ambient_pressure
    if target == "rad/s" and unit == "%":
        if design_speed is None:
            raise UnitError(
                "a speed in percent needs the full speed. Add speed to [design] in the machine file."
            )
        return design_speed / 100, 0.0
    if _STANDARD_VOLUME.fullmatch(spelling(unit)):
        raise UnitError(
            f'"{unit}" is a flow at a standard state, and standards differ. Give the mass flow, or the '
            "volume flow at the inlet."
        )
    if name == "pressure_ratio_uncertainty" and unit == "%":
        raise UnitError("this uncertainty is absolute, not a percentage. Multiply it by the pressure ratio.")
    return conversion(unit, target)


def texts(table: Table, index: int) -> Array:
    return as_numpy(pc.fill_null(table.columns[index].cast(pa.string()), ""))


def read_numbers(findings: Findings, index: int, mark: str | None) -> Numbers:
    """A column's numbers as they are written. The cells that are no numbers go to `findings`."""
    table = findings.table
    numbers = parse_numbers(table, index, mark)
    findings.notes += [numbers.note] if numbers.note else []
    kind = f'a number in "{numbers.unit}", as others in the column are' if numbers.unit else "a number"
    findings.flag(
        numbers.unreadable,
        index,
        lambda at: f'"{str(table.columns[index][at])[:60]}" is not {kind}. Correct it.',
    )
    return numbers


def read_values(
    findings: Findings, columns: dict[str, Column], options: Options, design_speed: float | None = None
) -> Values:
    table, values = findings.table, Values(columns)
    mark = table_mark(table)
    for name, column in columns.items():
        if column.quantity.unit is None:
            values.si[name] = texts(table, column.index)
            continue
        try:
            numbers = read_numbers(findings, column.index, mark)
            unit = column.unit or numbers.unit or column.assumed
            scale, offset = factors(column, unit, options, design_speed)
            if numbers.unit and factors(column, numbers.unit, options, design_speed) != (scale, offset):
                raise UnitError(
                    f'the cells are in "{numbers.unit}", and the header in "{unit}". Correct one.'
                )
        except UnitError as error:
            findings.refuse(str(error), column.header)
        except InputError as error:
            findings.fatal += error.faults
        else:
            with np.errstate(over="ignore"):
                values.si[name] = numbers.values * scale + offset
            values.unreadable[name] = numbers.unreadable
            if scale < 1 and not numbers.unit and name in _NEVER_ALL_BELOW_ONE_PERCENT:
                _refuse_fractions(findings, column, numbers.values)
            if column.assumed and not numbers.unit:
                values.assumed = name
                findings.warn(
                    f'"{column.header}" has no unit, and was read as {unit}. If that is wrong, give its unit '
                    "in the header or in a column map."
                )
    return values


def _refuse_fractions(findings: Findings, column: Column, written: Array) -> None:
    """A spreadsheet's cell that shows 84 % holds 0.84, whatever its header says."""
    if (written <= 1).any() and not (written > 1).any():
        entry = f"{column.quantity.name}={split_header(column.header)[0]} [1]"
        findings.refuse(
            "the unit is percent, and no value is above 1. If they are fractions, as in a spreadsheet's "
            f'percent format, remove the unit or use --column "{entry}".',
            column.header,
        )
