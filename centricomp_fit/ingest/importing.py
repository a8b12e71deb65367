"""One import: the tables of one or more files, checked and joined into the rows of a dataset."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from centricomp_fit.arrays import Array
from centricomp_fit.correlations.slots import Slot
from centricomp_fit.errors import Fault, InputError, suggest
from centricomp_fit.ingest import axes, operating
from centricomp_fit.ingest.curves import split_curves
from centricomp_fit.ingest.findings import Findings
from centricomp_fit.ingest.headers import Column, find_header, listing, nearest_header
from centricomp_fit.ingest.options import Options
from centricomp_fit.ingest.points import match_points, read_points
from centricomp_fit.ingest.quantities import READINGS, Vocabulary, key_of, point_quantities
from centricomp_fit.ingest.readings import match_readings, read_readings
from centricomp_fit.ingest.table import Table
from centricomp_fit.machine import Machine

Target = Slot | Machine


@dataclass(frozen=True)
class Labels:
    """What the user says of the tables: which to take, and the meaning of curves.

    `y` has one header for all files, or one for each. `curves` is the header for the numbers in their names.
    """

    tables: Sequence[str] = ()
    x: str | None = None
    y: Sequence[str] = ()
    curves: str | None = None
    speed: float | None = None


@dataclass(frozen=True)
class Imported:
    rows: pd.DataFrame
    warnings: list[str]
    set_aside: list[Fault]
    digitised: bool


def vocabulary_of(target: Target | None) -> Vocabulary:
    return point_quantities(target) if isinstance(target, Slot) else READINGS


def match(table: Table, target: Target | None, options: Options) -> dict[str, Column]:
    return (
        match_points(table, target, options) if isinstance(target, Slot) else match_readings(table, options)
    )[0]


def labelled(
    files: list[list[Table]], target: Target | None, labels: Labels, options: Options
) -> list[Table]:
    """The tables that the user chose, with the columns that their names and the flags give them."""
    if len(labels.y) not in (0, 1, len(files)):
        raise InputError(
            f"There are {len(files)} files and {len(labels.y)} of --y. Give one, or one for each file."
        )
    tables = [
        axes.with_axes(curve, labels.x, labels.y[number % len(labels.y)] if labels.y else None)
        for number, file in enumerate(files)
        for table in file
        for curve in split_curves(table)
    ]
    names = [table.name for table in tables if table.name]
    for name in set(labels.tables) - set(names):
        raise InputError(f'There is no sheet or curve "{name}". {suggest(name, names)}')
    tables = [table for table in tables if not labels.tables or table.name in labels.tables]
    if labels.curves:
        tables = [axes.with_named_column(table, labels.curves) for table in tables]
    if isinstance(target, Slot):
        return tables
    return [
        t if set(match(t, target, options)) & set(operating.SPEEDS) else _with_speed(t, labels)
        for t in tables
    ]


def _with_speed(table: Table, labels: Labels) -> Table:
    if labels.speed is not None:
        return axes.with_column(table, "speed [rad/s]", f"{labels.speed:.17e}")
    return axes.with_speed_from_name(table)


def import_tables(
    files: list[list[Table]], target: Target, labels: Labels, options: Options, *, skip_bad_rows: bool = False
) -> Imported:
    """Raises one `InputError` with the faults of all the tables."""
    warnings = [note for file in files for table in file for note in table.notes]
    tables = _with_data(labelled(files, target, labels, options), target, labels, options, warnings)
    _check_map(tables, options)
    read: Callable = read_points if isinstance(target, Slot) else read_readings
    found = [Findings(table) for table in tables]
    values = [read(findings, target, options) for findings in found]
    faults = list(dict.fromkeys(fault for findings in found for fault in findings.all_faults()))
    if any(findings.fatal for findings in found) or all(findings.bad.all() for findings in found):
        raise InputError(faults)
    if faults and not skip_bad_rows:
        raise InputError(faults)
    rows = _joined(found, values, target)
    warnings += [note for findings in found for note in findings.notes]
    if repeated := int(rows.drop(columns=["row", "place"], errors="ignore").duplicated().sum()):
        warnings.append(
            f'{repeated} rows repeat an earlier row, and were kept. To leave them out, use "exclude".'
        )
    return Imported(rows, list(dict.fromkeys(warnings)), faults, any(table.is_curve for table in tables))


def _with_data(
    tables: list[Table], target: Target, labels: Labels, options: Options, warnings: list[str]
) -> list[Table]:
    """Leave out the sheets of remarks. Every file must give something."""
    chosen = []
    for file in dict.fromkeys(table.file for table in tables):
        own = [table for table in tables if table.file == file]
        filled = [table for table in own if len(table)]
        if not filled:
            raise InputError("there are no rows of numbers. Check that this is the right file.", file=file)
        enough = min(2, max(len(match(table, target, options)) for table in filled))
        useful = [table for table in filled if labels.tables or len(match(table, target, options)) >= enough]
        if isinstance(target, Slot) and not labels.tables:
            useful = _one_sheet(useful, target)
        warnings += [
            f"{t.place} was left out: it has no such data." for t in own if not any(t is u for u in useful)
        ]
        chosen += useful
    return chosen


def _one_sheet(tables: list[Table], slot: Slot) -> list[Table]:
    """Sheets of loss points may be of different elements, so they are joined only on request."""
    if len(tables) == 1 or all(table.is_curve for table in tables):
        return tables
    if named := [
        table
        for table in tables
        if key_of(table.name or "") in (key_of(slot.name), key_of(slot.element or "-"))
    ]:
        return named
    raise InputError(
        f"the sheets {listing([str(table.name) for table in tables])} all have points. Name those that are of "
        f"{slot.name}, each with --table.",
        file=tables[0].file,
    )


def _check_map(tables: list[Table], options: Options) -> None:
    headers = list(dict.fromkeys(header for table in tables for header in table.headers))
    faults = [
        Fault(
            f'there is no column "{wanted}" for the {name}. {nearest_header(wanted, headers)}', tables[0].file
        )
        for name, wanted in options.columns.items()
        if wanted and not any(find_header(wanted, table.headers) for table in tables)
    ]
    if faults:
        raise InputError(faults)


def _joined(found: list[Findings], values: list[dict[str, Array]], target: Target) -> pd.DataFrame:
    """`row` is the file's row, or else a count, with the file's row in `place`."""
    label = "group" if isinstance(target, Slot) else "line"
    parts = []
    for findings, columns in zip(found, values, strict=True):
        table, good = findings.table, ~findings.bad
        part = pd.DataFrame(
            {"row": table.rows[good]} | {name: column[good] for name, column in columns.items()}
        )
        if label not in part and table.name and len(found) > 1 and (table.is_curve or label == "group"):
            part[label] = table.name
        parts.append(part)
    rows = pd.concat([part for part in parts if len(part)], ignore_index=True)
    if (
        len({findings.table.file for findings in found}) > 1
        or not rows["row"].is_unique
        or (len(found) > 1 and not found[0].table.is_curve)
    ):
        places = pd.Series(np.repeat([findings.table.place for findings in found], list(map(len, parts))))
        rows = rows.assign(place=places + ", row " + rows["row"].astype("str"), row=np.arange(len(rows)) + 1)
    if "surge" in rows:
        rows["surge"] = rows["surge"].eq(True)
    if label in rows:
        rows[label] = rows[label].astype("str").replace("", None)
    names = ["row", *vocabulary_of(target), "place"]
    return rows[[name for name in names if name in rows and rows[name].notna().any()]]
