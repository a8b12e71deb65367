"""Which tables of the files make a dataset, and the columns that flags and names add to them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from centricomp_fit.correlations.slots import Slot
from centricomp_fit.errors import Fault, InputError, suggest
from centricomp_fit.ingest.layout.curves import shared_x_notes, split_curves
from centricomp_fit.ingest.meaning import axes
from centricomp_fit.ingest.meaning.column_map import absent_columns
from centricomp_fit.ingest.meaning.targets import Target, match, match_readings
from centricomp_fit.ingest.options import Options
from centricomp_fit.ingest.shared.lookup import listing
from centricomp_fit.ingest.shared.quantities import SPEEDS, key_of
from centricomp_fit.ingest.shared.table import DataFile, Table
from centricomp_fit.units import convert

Given = TypeVar("Given")


@dataclass(frozen=True)
class Labels:
    """What the user says of the tables: which to take, and the meaning of curves.

    `y` and `speeds` have one entry for all files, or one for each. `curves` is the header for the numbers in
    the curves' names.
    """

    tables: Sequence[str] = ()
    x: str | None = None
    y: Sequence[str] = ()
    curves: str | None = None
    speeds: Sequence[float | None] = ()


def choose_tables(
    files: list[DataFile], target: Target, labels: Labels, options: Options
) -> tuple[list[Table], list[str]]:
    """The tables that have the target's data, and warnings about the others."""
    ys, speeds = _for_each(labels.y, files, "--y"), _for_each(labels.speeds, files, "--speed")
    split = [[curve for table in file.tables for curve in split_curves(table)] for file in files]
    names = [table.name for file in split for table in file if table.name]
    if unknown := [name for name in labels.tables if name not in names]:
        raise InputError(f'There is no sheet or curve "{unknown[0]}". {suggest(unknown[0], names)}')
    chosen: list[Table] = []
    warnings: list[str] = []
    for file, y, speed in zip(split, ys, speeds, strict=True):
        warnings += shared_x_notes(file)
        tables = [
            axes.with_axes(table, labels.x, y)
            for table in file
            if not labels.tables or table.name is None or table.name in labels.tables
        ]
        if labels.curves:
            tables = [axes.with_named_column(table, labels.curves) for table in tables]
        if isinstance(target, Slot):
            warnings += ["--speed was not used, since loss points have none."] if speed else []
        elif speed:
            tables = [_at_speed(t, speed, options, warnings, labelled=len(set(speeds)) > 1) for t in tables]
        else:
            tables = axes.with_named_speeds(tables, lambda table: _has_speed(table, options), warnings)
        if not any(map(len, tables)):
            raise InputError(
                "there are no rows of numbers. Check that this is the right file.", file=file[0].file
            )
        useful = [table for table in tables if len(table)]
        if not labels.tables:
            useful = _with_data(useful, target, options)
        left = [table.place for table in tables if not any(table is kept for kept in useful)]
        warnings += [f"{place} was left out: it has no such data." for place in left]
        chosen += useful
    if absent := absent_columns(options.columns, [table.headers for table in chosen]):
        raise InputError([Fault(message, chosen[0].file) for message in absent])
    return chosen, warnings


def _for_each(given: Sequence[Given], files: Sequence[DataFile], flag: str) -> list[Given | None]:
    if len(given) not in (0, 1, len(files)):
        raise InputError(
            f"There are {len(given)} of {flag} for {len(files)} file{'s' * (len(files) > 1)}. "
            "Give one, or one for each file."
        )
    return [given[at % len(given)] if given else None for at in range(len(files))]


def _has_speed(table: Table, options: Options) -> bool:
    return bool(set(match_readings(table, options)[0]) & set(SPEEDS))


def _at_speed(table: Table, speed: float, options: Options, warnings: list[str], *, labelled: bool) -> Table:
    """The table at the user's speed. Curves of different speeds are different lines, whatever their names."""
    if _has_speed(table, options):
        warnings.append(f"{table.file}: --speed was not used, since the file has speeds.")
        return table
    rpm = speed / convert(1.0, "rpm", "rad/s")
    named = axes.named_speed(table.name) or axes.named_speed(axes.speed_in_file_name(table.file))
    if named and named[2] == "rpm" and not math.isclose(named[1], rpm, rel_tol=0.01):
        warnings.append(
            f"{table.place} is named for {named[1]:.10g} rpm, but --speed set it at {rpm:.10g} rpm."
        )
    table = axes.with_column(table, "speed [rad/s]", speed)
    return replace(table, label=f"{rpm:.10g} rpm") if labelled else table


def _with_data(tables: list[Table], target: Target, options: Options) -> list[Table]:
    """Sheets of loss points may be of different elements, so they are joined only on request."""
    if len(tables) == 1 or all(table.is_curve for table in tables):
        return tables
    if isinstance(target, Slot):
        keys = {key_of(target.name), key_of(target.element or target.name)}
        tables = [table for table in tables if key_of(table.name or "") in keys] or tables
    counts = [len(match(table, target, options)) for table in tables]
    useful = [table for table, count in zip(tables, counts, strict=True) if count >= min(2, max(counts))]
    if isinstance(target, Slot) and len(useful) > 1:
        raise InputError(
            f"any of the sheets {listing([str(table.name) for table in useful])} may have the points of "
            f"{target.name}. Name those that do, each with --table.",
            file=tables[0].file,
        )
    return useful
