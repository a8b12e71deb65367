"""Finding the table in a grid: its header among titles and comments, its units row, and its body."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from centricomp_fit.arrays import Array
from centricomp_fit.errors import Fault
from centricomp_fit.ingest.findings import LISTED
from centricomp_fit.ingest.numbers import is_number
from centricomp_fit.ingest.quantities import is_known_name, split_header
from centricomp_fit.ingest.table import Grid, Table, as_numpy, is_filled, place
from centricomp_fit.units import is_common

Line = list[str]
_HEAD_ROWS = 200
_COMMENT = r"^(?:#(?:$|[^A-Z]|[A-Z][^!?]*$)|//)"  # but not #DIV/0! or #NAME?
_RULE = r"^[-=_+:`]{3}[-=_+:|` ]*$"
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|avg|min|max|count|std|итого|среднее):?", re.I)
_TURBOCHARGER = ["corrected_speed [rpm]", "corrected_mass_flow", "pressure_ratio", "isentropic_efficiency"]


def uncommented(cell: str) -> str:
    return re.sub(r"^(#+|//)\s*", "", cell)


def is_comment(grid: Grid) -> Array:
    first = grid.columns[0]
    marked = as_numpy(pc.match_substring_regex(first, _COMMENT)) & ~as_numpy(pc.equal(first, "#N/A"))
    if np.mean(as_numpy(pc.match_substring_regex(first, r"^#\d+$"))) > 0.5:  # a column of #1, #2, ...
        marked &= ~as_numpy(pc.match_substring_regex(first, r"^#\d+$"))
    return marked


def find_table(grid: Grid) -> Table | None:
    """The table in a grid, or None if the grid has no cells."""
    if not len(grid.rows):
        return None
    comment = is_comment(grid)
    rule = np.any([as_numpy(pc.match_substring_regex(column, _RULE)) for column in grid.columns[:2]], axis=0)
    lines = grid.lines(0, _HEAD_ROWS + int(np.argmin(comment)))
    live = [at for at in range(len(lines)) if not comment[at] and not _is_rule(lines[at])]
    start, numeric = _first_data(lines, live)
    header_rows = _header_rows(lines, live, start, numeric, comment)
    headers = _headers([lines[at] for at in header_rows], len(grid.columns))
    body = ~comment
    body[: header_rows[-1] + 1 if header_rows else _first_row(lines, live, start, numeric)] = False
    for at in np.flatnonzero(body & rule)[:LISTED]:
        body[at] = not _is_rule(grid.lines(at, at + 1)[0])
    for at in header_rows:
        body &= ~_same_as(grid, lines[at])
    notes = drop_footer(grid, body, numeric)

    columns = [column.filter(body) for column in grid.columns]
    filled = [is_filled(column) for column in columns]
    kept = [at for at, header in enumerate(headers) if header or filled[at].any()]
    table = Table(
        grid.file,
        grid.sheet,
        [headers[at] or f"column {at + 1}" for at in kept],
        [columns[at] for at in kept],
        grid.rows[body],
        notes=notes,
    )
    if grid.separator and len(table):
        table.faults.extend(_ragged_rows(table, grid.separator, headers, filled))
    return table if header_rows else _headerless(table, commented=bool(comment.any()))


def _is_rule(line: Line) -> bool:
    return all(re.match(_RULE, cell) for cell in line if cell)


def _first_data(lines: list[Line], live: list[int]) -> tuple[int, list[int]]:
    """The first row that has numbers where most rows do, and those columns."""
    numbers = {at: [is_number(cell) for cell in lines[at][:100]] for at in live}
    rows = [at for at in live if any(numbers[at])]
    most = max((sum(numbers[at]) for at in rows), default=0)
    full = [at for at in rows if sum(numbers[at]) * 2 > most]
    numeric = [
        column
        for column in range(min(len(lines[0]), 100))
        if sum(numbers[at][column] for at in full) * 2 > sum(bool(lines[at][column]) for at in full)
    ]
    for at in rows:
        found = sum(numbers[at][column] for column in numeric)
        enough = found >= min(2, len(numeric)) and found * 2 > sum(bool(lines[at][c]) for c in numeric)
        if enough and not _names_follow(lines, [below for below in live if below > at][:12], at):
            return at, numeric
    return len(lines), numeric


def known_names(line: Line) -> int:
    return sum(is_known_name(uncommented(cell)) for cell in line[:100] if cell and not is_number(cell))


def _names_follow(lines: list[Line], below: list[int], at: int) -> bool:
    """Whether these numbers belong to a preamble: no header is above them, and one is just below."""
    return max(map(known_names, lines[:at]), default=0) < 2 and any(known_names(lines[b]) > 1 for b in below)


def _is_units(line: Line) -> bool:
    cells = [uncommented(cell) for cell in line if cell and not re.fullmatch(r"#? ?units?:?", cell, re.I)]
    units = sum(bool(re.fullmatch(r"\[.*\]|\(.*\)", cell)) or is_common(cell) for cell in cells)
    return units * 2 > len(cells) and sum(map(is_number, cells)) == cells.count("1")


def _header_rows(
    lines: list[Line], live: list[int], start: int, numeric: list[int], comment: Array
) -> list[int]:
    """The row of names, and the row of units if there is one."""

    def is_heading(at: int) -> bool:
        cells = [uncommented(lines[at][column]) for column in numeric] or [c for c in lines[at] if c]
        words = sum(bool(cell) and not is_number(cell) for cell in cells)
        return (words * 2 > len(cells) or known_names(lines[at]) > 1) and not _is_rule(lines[at])

    def fits_body(at: int) -> bool:
        width = max((c for c, cell in enumerate(lines[at]) if cell), default=0)
        return not numeric or (width >= numeric[-1] and (width == numeric[-1] or known_names(lines[at]) > 1))

    above = [at for at in range(start) if is_heading(at) and (not comment[at] or fits_body(at))]
    names = [at for at in above if not _is_units(lines[at]) or known_names(lines[at]) > 1] or above
    if not names:
        return []
    if start == len(lines):
        names.reverse()
    best = max(names, key=lambda at: (min(known_names(lines[at]), 2), at in live, names.index(at)))
    units = best + 1
    while units < len(lines) - 1 and _is_rule(lines[units]):
        units += 1
    return [best, units] if units < len(lines) and _is_units(lines[units]) else [best]


def _first_row(lines: list[Line], live: list[int], start: int, numeric: list[int]) -> int:
    """Where a body without a header begins. A damaged first row belongs to it, and a title does not."""
    while start - 1 in live and any(is_number(lines[start - 1][column]) for column in numeric):
        start -= 1
    return start


def _headers(rows: list[Line], width: int) -> list[str]:
    if not rows:
        return [""] * width
    names = [" ".join(cell.split()) for cell in (uncommented(rows[0][0]) or rows[0][0], *rows[0][1:])]
    if len(rows) == 1:
        return names
    units = [re.sub(r"^\[(.*)\]$|^\((.*)\)$", r"\1\2", uncommented(cell)).strip() for cell in rows[1]]
    return [
        f"{name} [{unit}]" if name and unit.strip("-") and split_header(name)[1] != unit else name
        for name, unit in zip(names, units, strict=True)
    ]


def _same_as(grid: Grid, line: Line) -> Array:
    """Rows that repeat a header, as in files that were joined."""
    same = np.ones(len(grid.rows), bool)
    for column, cell in zip(grid.columns, line, strict=True):
        if same.any():
            same &= as_numpy(pc.equal(column, cell))
    return same


def drop_footer(grid: Grid, body: Array, numeric: list[int]) -> list[str]:
    """Leave out the remarks and the totals below the last row of numbers."""
    notes: list[str] = []
    for at in np.flatnonzero(body)[:-21:-1] if len(numeric) > 1 else ():
        line = grid.lines(at, at + 1)[0]
        cells = [cell for cell in line if cell]
        few = len(cells) < len(numeric) or grid.separator == " " or ":" in cells[0]
        remark = (
            few and not is_number(cells[0]) and sum(is_number(line[c]) for c in numeric) * 2 < len(numeric)
        )
        if not remark and not _SUMMARY.fullmatch(cells[0]):
            break
        body[at] = False
        where = f"{place(grid.file, grid.sheet)}, row {grid.rows[at]}"
        notes.insert(0, f'{where}: "{cells[0][:40]}" was taken for a footer, and left out.')
    return notes


def _ragged_rows(table: Table, separator: str, headers: list[str], filled: list[Array]) -> list[Fault]:
    """Rows whose cells cannot be matched to the headers."""
    widths = np.zeros(len(table), int)
    for at, column in enumerate(filled):
        widths[column] = at + 1
    named = max((at + 1 for at, header in enumerate(headers) if header), default=np.bincount(widths).argmax())
    if separator == " ":
        wrong, remedy = widths != named, "Put NaN in empty cells, and quotes round names that have spaces."
    elif separator == ",":
        wrong = np.zeros(len(table), bool)
        for at in range(named, len(filled)):  # a remark beside the table does no harm, but a number does
            cells = table.columns[table.headers.index(f"column {at + 1}")] if filled[at].any() else None
            wrong |= cells is not None and as_numpy(
                pc.match_substring_regex(cells, r"^[-+]?[0-9.]+([eE].*)?$")
            )
        remedy = "If the commas are decimal marks, save the file with semicolons between the cells."
    else:
        return []
    return [
        Fault(
            f"this row has {widths[at]} cells for {named} columns. {remedy}", table.place, int(table.rows[at])
        )
        for at in np.flatnonzero(wrong)
    ]


def _headerless(table: Table, *, commented: bool) -> Table:
    """Two bare columns are a digitised curve, and four under comments a turbocharger map."""
    if len(table.headers) == 2:
        return replace(table, headers=["x", "y"], is_curve=True)
    if len(table.headers) == 4 and commented:
        note = (
            f"{table.place} has no header, and was read as a turbocharger map: corrected speed in rpm, "
            "corrected mass flow, pressure ratio and isentropic efficiency. If it is not, use --columns."
        )
        return replace(table, headers=list(_TURBOCHARGER), notes=[*table.notes, note])
    return table
