"""The lines around and between the rows of a table: comments, rules, what is above it, and its footer."""

import re

import numpy as np
import pyarrow.compute as pc

from centricomp_fit.arrays import Array
from centricomp_fit.errors import Fault
from centricomp_fit.ingest.shared.accounting import Role, listed_rows
from centricomp_fit.ingest.shared.findings import LISTED, row_faults
from centricomp_fit.ingest.shared.numbers import is_missing, is_number
from centricomp_fit.ingest.shared.table import Grid, Line, as_numpy, matches

_COMMENT = r"^(?:#(?:$|[^A-Z]|[A-Z][^!?]*$)|//)"
# A spreadsheet's errors in any language, such as #DIV/0!, #ЗНАЧ! and #¿NOMBRE?
_ERROR = r"^#(?:[¡¿]?[A-ZÀ-ÞА-Я][A-ZÀ-ÞА-Я/0_.]*[!?]|N/[ABD]|NV|Н/Д)$"
_RULE = r"^[-=_+:`]{3}[-=_+:|` ]*$"
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|avg|count|std|итого|среднее):?", re.IGNORECASE)
_EXTREME = re.compile(r"(min|max):?", re.IGNORECASE)
_FOOTER_LINES = 20


def uncommented(cell: str) -> str:
    return re.sub(r"^(#+|//)\s*", "", cell)


def is_word(cell: str) -> bool:
    """Whether a cell is text, and neither a number nor what stands in for one."""
    return not (is_missing(cell) or is_number(cell) or re.match(_ERROR, cell))


def is_rule(line: Line) -> bool:
    return all(re.match(_RULE, cell) for cell in line if cell)


def first_roles(grid: Grid) -> Array:
    """Comments and rules as such, and every other line as data."""
    roles = np.full(len(grid.rows), Role.DATA, np.uint8)
    for at in np.flatnonzero(np.any([matches(column, _RULE) for column in grid.columns[:2]], axis=0))[
        :LISTED
    ]:
        if is_rule(grid.line(at)):
            roles[at] = Role.RULE
    roles[_comments(grid)] = Role.COMMENT
    return roles


def _comments(grid: Grid) -> Array:
    marked = np.flatnonzero(matches(grid.columns[0], _COMMENT))
    first, second = (grid.columns[at].take(marked) for at in (0, min(1, len(grid.columns) - 1)))
    too_narrow = matches(first, "^###+$") & matches(second, "^[-+]?[0-9]")  # how a spreadsheet hides a number
    is_cell = matches(first, _ERROR) | too_narrow
    if (numbered := matches(first, r"^#\d+$")).sum() * 2 > len(grid.rows):  # a column of #1, #2, ...
        is_cell |= numbered
    return marked[~is_cell]


def count_numbers(line: Line, numeric: list[int]) -> int:
    return sum(is_number(line[column]) for column in numeric)


def has_data_shape(line: Line, numeric: list[int]) -> bool:
    """Whether a line has numbers, and no words, in the columns where the table has numbers."""
    enough = count_numbers(line, numeric) >= min(2, len(numeric)) > 0
    return enough and not any(is_word(line[column]) for column in numeric)


def is_wording(line: Line, numeric: list[int]) -> bool:
    """Whether a line has words, and no numbers, in the columns where the table has numbers."""
    words = sum(is_word(line[column]) for column in numeric)
    return words * 2 > len(numeric) and not count_numbers(line, numeric)


def leave_out_above(grid: Grid, roles: Array, stop: int, numeric: list[int]) -> tuple[list[str], list[Fault]]:
    """Leave out the lines before `stop`, with a note or a fault for those that look like data.

    One line of numbers may number the channels, and several under a heading are another table. But several
    bare ones that end at the header are rows that have lost their place.
    """
    above = np.flatnonzero(roles[:stop] == Role.DATA)
    roles[above] = Role.ABOVE
    lines = grid.lines(0, stop)
    shaped = [at for at in above if has_data_shape(lines[at], numeric)]
    bare = {at for at in shaped if {c for c, cell in enumerate(lines[at]) if cell} == set(numeric)}
    others = list(above)
    while others and others[-1] in bare:
        others.pop()
    stray = above[len(others) :]
    if len(stray) > 1 and not (others and is_wording(lines[others[-1]], numeric)):
        message = (
            "this row looks like data, but stands above the header. Move the header up, or put # before the "
            "row if it is not data."
        )
        return [], row_faults(grid.place, grid.rows[stray], None, lambda _: message)
    if not shaped:
        return [], []
    rows = listed_rows(grid.rows[shaped].tolist(), len(shaped))
    return [f"{grid.place}, {rows}: these numbers stand above the table, and were left out."], []


def leave_out_footer(grid: Grid, body: Array, numeric: list[int]) -> tuple[list[int], list[str]]:
    """Take the remarks and the totals below the last row of numbers out of `body`, and say so."""
    footer: list[int] = []
    for at in np.flatnonzero(body)[: -_FOOTER_LINES - 1 : -1] if len(numeric) > 1 else ():
        line = grid.line(at)
        label = _label(line)
        if not (_SUMMARY.fullmatch(label) or _EXTREME.fullmatch(label) or _is_remark(grid, line, numeric)):
            break
        footer.insert(0, at)
    body[footer] = False
    said = dict.fromkeys(footer, "was taken for a footer, and left out.")
    if not any(_SUMMARY.fullmatch(_label(grid.line(at))) for at in footer):
        for at in [at for at in footer if _is_point(grid, at, body, numeric)]:
            footer.remove(at)
            body[at], said[at] = (
                True,
                "was taken for a point's name. If the row is not data, put # before it.",
            )
    return footer, [
        f'{grid.place}, row {grid.rows[at]}: "{_label(grid.line(at))[:40]}" {said[at]}' for at in said
    ]


def _label(line: Line) -> str:
    return next(cell for cell in line if cell)


def _is_remark(grid: Grid, line: Line, numeric: list[int]) -> bool:
    label = _label(line)
    if label.endswith(":"):
        return count_numbers(line, numeric) * 2 <= len(numeric)
    if not is_word(label) or has_data_shape(line, numeric):
        return False
    few = sum(map(bool, line)) < len(numeric) or grid.separator == " " or ":" in label
    return few and count_numbers(line, numeric) * 2 < len(numeric)


def _is_point(grid: Grid, at: int, body: Array, numeric: list[int]) -> bool:
    """Whether "min" or "max" names an operating point. A row of extremes only repeats the cells above it."""
    line = grid.line(at)
    if not _EXTREME.fullmatch(_label(line)) or not has_data_shape(line, numeric):
        return False
    return not all((as_numpy(pc.equal(grid.columns[c], line[c])) & body).any() for c in numeric if line[c])
