"""The CSV exports of Engauge Digitizer and WebPlotDigitizer. Each curve becomes a table of x and y."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from centricomp_fit.arrays import Array
from centricomp_fit.errors import Fault
from centricomp_fit.ingest.layout import drop_footer, is_comment, known_names, uncommented
from centricomp_fit.ingest.limits import TABLES, check_limit
from centricomp_fit.ingest.numbers import is_number
from centricomp_fit.ingest.quantities import is_known_name, split_header
from centricomp_fit.ingest.table import Cells, Grid, Table, as_numpy, is_filled


def find_curves(grid: Grid) -> list[Table]:
    """The curves of an export in blocks or in pairs of columns. Any other grid has none."""
    if len(grid.columns) < 2 or not len(grid.rows):
        return []
    heads = np.flatnonzero(as_numpy(pc.match_substring_regex(grid.columns[0], r"^(#\s*)?[xX]$")))
    if not len(heads) or any(known_names(line) > 1 for line in grid.lines(0, min(heads[0], 200))):
        return []  # under a header of its own, an x is a cell like any other
    first = [uncommented(cell) for cell in grid.lines(heads[0], heads[0] + 1)[0]]
    while not first[-1]:
        first.pop()
    pairs = len(first) % 2 == 0 and all(cell.lower() == "x" for cell in first[::2])
    named_above = pairs and heads[0] > 0 and all(cell == "Y" for cell in first[1::2])
    if named_above or (pairs and len(first) > 2):
        return _pairs(grid, int(heads[0]), len(first), named_above)
    names = set(grid.columns[1].take(heads).to_pylist())
    if len(names) > 1 or (len(first) > 2 and not is_filled(grid.columns[2])[heads[0] + 1 :].any()):
        return _blocks(grid, heads) if len(names) > 1 or is_number(first[1]) else []
    if all(map(is_number, first[1:])) and len(first) > 1:  # else these names would pass for a row of data
        body = _below(grid, heads[0] + 1, None)
        body[heads] = False
        return [_curve(grid, name, 0, at, body, shares_x=True) for at, name in enumerate(first) if at]
    return []


def split_curves(table: Table) -> list[Table]:
    """A table of all curves on a line, under x and their names, as one table for each curve."""
    names = table.headers[1:]
    if table.is_curve or not names or split_header(table.headers[0])[0].lower() != "x":
        return [table]
    if any(is_known_name(name) or re.fullmatch(r"column \d+", name) for name in names):
        return [table]
    check_limit(len(names), TABLES, "curves", table.file)
    curves = []
    for name, column in zip(names, table.columns[1:], strict=True):
        rows = is_filled(column)
        columns = [table.columns[0].filter(rows), column.filter(rows)]
        headers = [table.headers[0], "y"]
        curves.append(
            replace(table, name=name, headers=headers, columns=columns, rows=table.rows[rows], is_curve=True)
        )
    return curves


def _below(grid: Grid, start: int, stop: int | None) -> Array:
    rows = np.zeros(len(grid.rows), bool)
    rows[start:stop] = True
    return rows & ~is_comment(grid)


def _curve(grid: Grid, name: str, x: int, y: int, rows: Array, *, shares_x: bool = False) -> Table:
    columns: list[Cells] = [grid.columns[x], grid.columns[y]]
    rows = rows & (is_filled(columns[1]) if shares_x else is_filled(columns[0]) | is_filled(columns[1]))
    notes = drop_footer(grid, rows, [x, y])
    columns = [column.filter(rows) for column in columns]
    return Table(grid.file, name, ["x", "y"], columns, grid.rows[rows], is_curve=True, notes=notes)


def _pairs(grid: Grid, head: int, width: int, named_above: bool) -> list[Table]:
    check_limit(width // 2, TABLES, "curves", grid.file)
    names = grid.lines(head - 1, head)[0][::2] if named_above else grid.lines(head, head + 1)[0][1::2]
    body = _below(grid, head + 1, None)
    return [
        _curve(grid, names[at] or f"curve {at + 1}", 2 * at, 2 * at + 1, body) for at in range(width // 2)
    ]


def _blocks(grid: Grid, heads: Array) -> list[Table]:
    check_limit(len(heads), TABLES, "curves", grid.file)
    curves = []
    for head, stop in zip(heads, [*heads[1:], None], strict=True):
        block = replace(grid, columns=[c[head:stop] for c in grid.columns], rows=grid.rows[head:stop])
        body = _below(block, 1, None)
        curve = _curve(block, block.columns[1][0].as_py(), 0, 1, body)
        if len(block.columns) > 2:
            message = "this row has more than an x and a y. Put quotes round numbers with decimal commas."
            surplus = block.rows[body & is_filled(block.columns[2])]
            curve.faults.extend(Fault(message, curve.place, int(row)) for row in surplus)
        curves.append(curve)
    return curves
