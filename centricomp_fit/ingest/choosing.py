"""Which tables of the files make a dataset, and the columns that flags and names add to them."""

from collections.abc import Sequence
from dataclasses import dataclass

from centricomp_fit.correlations.slots import Slot
from centricomp_fit.errors import Fault, InputError, suggest
from centricomp_fit.ingest import axes, operating
from centricomp_fit.ingest.curves import split_curves
from centricomp_fit.ingest.headers import Column, absent_columns, listing
from centricomp_fit.ingest.options import Options
from centricomp_fit.ingest.points import match_points
from centricomp_fit.ingest.quantities import READINGS, Vocabulary, key_of, point_quantities
from centricomp_fit.ingest.readings import match_readings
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


def vocabulary_of(target: Target | None) -> Vocabulary:
    return point_quantities(target) if isinstance(target, Slot) else READINGS


def match(table: Table, target: Target | None, options: Options) -> dict[str, Column]:
    if isinstance(target, Slot):
        return match_points(table, target, options)[0]
    return match_readings(table, options)[0]


def choose_tables(
    files: list[list[Table]], target: Target, labels: Labels, options: Options
) -> tuple[list[Table], list[str]]:
    """The tables that have the target's data, and warnings about the others."""
    if len(labels.y) not in (0, 1, len(files)):
        raise InputError(f"There are {len(labels.y)} of --y. Give one, or one for each file.")
    files = [[curve for table in file for curve in split_curves(table)] for file in files]
    names = [table.name for file in files for table in file if table.name]
    if unknown := [name for name in labels.tables if name not in names]:
        raise InputError(f'There is no sheet or curve "{unknown[0]}". {suggest(unknown[0], names)}')
    chosen: list[Table] = []
    warnings: list[str] = []
    for number, file in enumerate(files):
        y = labels.y[number % len(labels.y)] if labels.y else None
        tables = [
            _labelled(axes.with_axes(table, labels.x, y), target, labels, options, warnings)
            for table in file
            if not labels.tables or table.name is None or table.name in labels.tables
        ]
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


def _labelled(table: Table, target: Target, labels: Labels, options: Options, warnings: list[str]) -> Table:
    if labels.curves:
        table = axes.with_named_column(table, labels.curves)
    if isinstance(target, Slot):
        return table
    if set(match(table, target, options)) & set(operating.SPEEDS):
        warnings += (
            [f"{table.file}: --speed was not used, since the file has speeds."] if labels.speed else []
        )
        return table
    if labels.speed:
        return axes.with_column(table, "speed [rad/s]", labels.speed)
    table = axes.with_speed_from_name(table)
    if table.label and not table.is_curve:
        warnings.append(f"{table.place} was taken to be at {table.label}. If it is not, use --speed.")
    return table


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
