"""Numbers as people and spreadsheets write them."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from centricomp_fit.arrays import Array
from centricomp_fit.errors import InputError
from centricomp_fit.ingest.table import Cells, Table, as_numpy
from centricomp_fit.units import is_common

MARKS = {"point": ".", "comma": ","}
_EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
_MISSING = ["", "-", "--", "---", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "<na>", "null", "none"]
_SPACES = " \u00a0\u2009\u202f'’"
_LOOSE = re.compile(
    rf"""['=]?"?\(?[-+−–]? ?(?:[0-9]+(?:[.,{_SPACES}][0-9]{{3}})*(?:[.,][0-9]*)?|[.,][0-9]+)"""
    r"""(?:[eEdD][-+−]?[0-9]+)?\)?"?\s*(.{0,12})"""
)
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~"))}
_TIDYING = (
    (r"""^(?:'|=")(.*?)"?$""", r"\1"),  # how a spreadsheet marks a number as text
    ("[−–‐‑]", "-"),
    (r"^\(([0-9.,]+)\)$", r"-\1"),  # the accountant's minus
    (r"^([0-9.,]+)-$", r"-\1"),
    ("^([-+]) ", r"\1"),
    ("([0-9.])[dD]([-+]?[0-9]+)$", r"\1e\2"),  # Fortran's exponent
)
_WITH_UNIT = r"^(?P<number>[-+]?[0-9.,]*[0-9](?:[eE][-+]?[0-9]+)?)[\s\x{a0}\x{202f}]*(?P<unit>[^0-9.,\s].*)$"


def is_number(cell: str) -> bool:
    """Whether a cell looks like a number in some convention, with or without a unit.

    >>> [is_number(cell) for cell in ("−1,5", "14 000", "86.5 %", "2024-01-05", "P03")]
    [True, True, True, False, False]
    """
    match = _LOOSE.fullmatch(cell.translate(_FULL_WIDTH)) if len(cell) < 400 else None
    return match is not None and (not match[1] or (not match[1][0].isdigit() and is_common(match[1])))


@dataclass(frozen=True)
class Numbers:
    """`values` is NaN where a cell is empty or `unreadable`. `unit` is one that the cells carry."""

    values: Array
    unreadable: Array
    unit: str | None = None
    note: str | None = None


def _plain(mark: str) -> str:
    return rf"^[-+]?(?:[0-9]+[{mark}]?[0-9]*|[{mark}][0-9]+){_EXPONENT}$"


def _grouped(mark: str, separators: str) -> str:
    return rf"^[-+]?[1-9][0-9]{{0,2}}(?:[{separators}][0-9]{{3}})+(?:[{mark}][0-9]*)?$"


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def _matches(cells: Cells, pattern: str) -> Array:
    return as_numpy(pc.match_substring_regex(cells, pattern))


def _readable(cells: Cells, mark: str) -> Array:
    return _matches(cells, f"{_plain(mark)}|{_grouped(mark, _other(mark) + _SPACES)}")


def _proven_marks(cells: Cells) -> set[str]:
    """The decimal marks of the cells that can be read in one way only."""
    point, comma = _readable(cells, "."), _readable(cells, ",")
    return {mark for mark, proof in ((".", point & ~comma), (",", comma & ~point)) if proof.any()}


def table_mark(table: Table) -> str | None:
    """The decimal mark that the table's cells prove, if they prove one and not the other."""
    samples = [column[:2000] for column in table.columns if pa.types.is_string(column.type)]
    marks = _proven_marks(_tidied(pa.concat_arrays(samples))[0]) if samples else set()
    return marks.pop() if len(marks) == 1 else None


def _tidied(cells: Cells) -> tuple[Cells, Cells]:
    """The cells without their ornaments, and the units that they carried."""
    if (wide := _matches(cells, "[０-９]")).any():
        cells = pc.if_else(wide, pc.utf8_normalize(cells, "NFKC"), cells)
    for pattern, replacement in _TIDYING:
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    parts = pc.extract_regex(cells, _WITH_UNIT)
    units = pc.struct_field(parts, "unit")
    known = [u for u in pc.unique(units).drop_null()[:50].to_pylist() if u != "-" and is_common(u)]
    carries = pc.is_in(units, pa.array(known, pa.string()))
    return pc.if_else(carries, pc.struct_field(parts, "number"), cells), pc.if_else(carries, units, "")


def parse_numbers(table: Table, index: int, mark: str | None) -> Numbers:
    """One column, to the last bit. `mark` is the table's, and settles cells like 1,234."""
    cells = table.columns[index]
    if not pa.types.is_string(cells.type):
        values = as_numpy(cells)
        return Numbers(np.where(np.isinf(values), np.nan, values), np.isinf(values))
    empty = as_numpy(pc.is_in(pc.utf8_lower(cells), pa.array(_MISSING)))
    mark = table.decimal or mark
    if mark != "," and (_matches(cells, _plain(".")) | empty).all():
        return _cast(cells, ~empty, empty)

    cells, units = _tidied(cells)
    point, comma = _readable(cells, "."), _readable(cells, ",")
    either = point & comma & _matches(cells, "[.,]")
    proven = _proven_marks(cells)
    mark = table.decimal or (proven.pop() if len(proven) == 1 else mark)
    if mark is None and (doubtful := either & _matches(cells, ",")).any():
        at = int(np.argmax(doubtful))
        raise InputError(
            f'the comma in "{cells[at]}" may be a decimal mark or may group thousands. '
            "Use --decimal comma or --decimal point.",
            file=table.place,
            row=int(table.rows[at]),
            column=table.headers[index],
        )
    by_comma = comma & (~point | (mark == ","))
    text = pc.if_else(
        by_comma,
        pc.replace_substring(pc.replace_substring_regex(cells, f"[.{_SPACES}]", ""), ",", "."),
        pc.replace_substring_regex(cells, f"[,{_SPACES}]", ""),
    )
    readable, note = point | comma, None
    if mark and (grouped := either & _matches(cells, f"[{_other(mark)}]")).any():
        if (~grouped & _matches(cells, _plain(_other(mark))) & ~_readable(cells, mark)).any():
            readable &= ~grouped  # the same sign is a decimal mark in other rows
        elif not table.decimal:
            at = int(np.argmax(grouped))
            note = (
                f'{table.place}, "{table.headers[index]}": "{cells[at]}" was read as {text[at]}, since other '
                f'cells have "{mark}" as their decimal mark. If that is wrong, use --decimal.'
            )
    unit = max(sorted(pc.unique(units.filter(readable)).to_pylist()), key=len, default="") or None
    readable &= as_numpy(pc.equal(units, unit or ""))
    return _cast(text, readable, empty, unit, note)


def _cast(
    cells: Cells, readable: Array, empty: Array, unit: str | None = None, note: str | None = None
) -> Numbers:
    values = as_numpy(pc.cast(pc.if_else(readable, pc.utf8_ltrim(cells, "+"), "nan"), pa.float64()))
    finite = np.isfinite(values)
    return Numbers(np.where(finite, values, np.nan), ~finite & ~empty, unit, note)
