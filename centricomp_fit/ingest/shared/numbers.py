"""Numbers as people and spreadsheets write them.

There is one grammar. Its patterns suit both Python and Arrow, so that `is_number`, which finds the layout a
cell at a time, agrees with `parse_numbers`, which reads whole columns.
"""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from centricomp_fit.arrays import Array
from centricomp_fit.errors import InputError
from centricomp_fit.ingest.shared.table import Cells, Table, as_numpy, matches
from centricomp_fit.units import is_common

MARKS = {"point": ".", "comma": ","}
_EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
_MISSING = ["", "-", "--", "---", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "<na>", "null", "none"]
_SPACES = " \u00a0\u2009\u202f'’"
_FULL_WIDTH = "[０-９]"
_TIDYING = (
    (r"""^(?:'|=")(.*?)"?$""", r"\1"),  # how a spreadsheet marks a number as text
    ("[−–‐‑]", "-"),
    (r"^\(([0-9.,]+)\)$", r"-\1"),  # the accountant's minus
    (r"^([0-9.,]+)-$", r"-\1"),
    ("^([-+]) ", r"\1"),
    ("([0-9.])[dD]([-+]?[0-9]+)$", r"\1e\2"),  # Fortran's exponent
)
_WITH_UNIT = (
    rf"^(?P<number>[-+]?(?:[0-9.,][0-9.,{_SPACES}]*)?[0-9]{_EXPONENT})"
    "[\\s\u00a0\u202f]*(?P<unit>[^0-9.,\\s].*)$"
)
_LONGEST = 400  # characters in a number


def _plain(mark: str) -> str:
    return rf"^[-+]?(?:[0-9]+[{mark}]?[0-9]*|[{mark}][0-9]+){_EXPONENT}$"


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def _number(mark: str) -> str:
    """A number with this decimal mark, plain or with its thousands grouped."""
    return (
        rf"{_plain(mark)}|^[-+]?[1-9][0-9]{{0,2}}(?:[{_other(mark)}{_SPACES}][0-9]{{3}})+(?:[{mark}][0-9]*)?$"
    )


_ANY_NUMBER = re.compile(f"{_number('.')}|{_number(',')}")


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark, with or without a unit.

    >>> [is_number(cell) for cell in ("0.8654", "−1,5", "14 000", "86.5 %", "2024-01-05", "P03")]
    [True, True, True, True, False, False]
    """
    if len(cell) > _LONGEST or not re.search(r"\d", cell):
        return False
    if _ANY_NUMBER.match(cell):
        return True
    if re.search(_FULL_WIDTH, cell):
        cell = unicodedata.normalize("NFKC", cell)
    for pattern, replacement in _TIDYING:
        cell = re.sub(pattern, replacement, cell)
    if (parts := re.match(_WITH_UNIT, cell, re.ASCII)) and _is_unit(parts["unit"]):
        cell = parts["number"]
    return _ANY_NUMBER.match(cell) is not None


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def _is_unit(text: str) -> bool:
    return text != "-" and is_common(text)


@dataclass(frozen=True)
class Numbers:
    """`values` is NaN where a cell is empty or `unreadable`. `unit` is one that the cells carry."""

    values: Array
    unreadable: Array
    unit: str | None = None
    note: str | None = None


def _readable(cells: Cells, mark: str) -> Array:
    return matches(cells, _number(mark))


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
    if (wide := matches(cells, _FULL_WIDTH)).any():
        cells = pc.if_else(wide, pc.utf8_normalize(cells, "NFKC"), cells)
    for pattern, replacement in _TIDYING:
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    parts = pc.extract_regex(cells, _WITH_UNIT)
    units = pc.struct_field(parts, "unit")
    known = [u for u in pc.unique(units).drop_null()[:50].to_pylist() if _is_unit(u)]
    carries = pc.is_in(units, pa.array(known, pa.string()))
    return pc.if_else(carries, pc.struct_field(parts, "number"), cells), pc.if_else(carries, units, "")


def parse_numbers(table: Table, index: int, mark: str | None) -> Numbers:
    """One column, to the last bit. `mark` is the table's, and settles cells like 1,234."""
    cells = table.columns[index]
    if not pa.types.is_string(cells.type):
        values = as_numpy(cells)
        return Numbers(np.where(np.isinf(values), np.nan, values), np.isinf(values))
    empty = ~(plain := matches(cells, _plain(".")))
    empty[~plain] = as_numpy(pc.is_in(pc.utf8_lower(cells.filter(~plain)), pa.array(_MISSING)))
    mark = table.decimal or mark
    if mark != "," and (plain | empty).all():
        return _cast(cells, ~empty, empty)

    cells, units = _tidied(cells)
    point, comma = _readable(cells, "."), _readable(cells, ",")
    either = point & comma & matches(cells, "[.,]")
    proven = _proven_marks(cells)
    mark = table.decimal or (proven.pop() if len(proven) == 1 else mark)
    if mark is None and (doubtful := either & matches(cells, ",")).any():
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
    if mark and (grouped := either & matches(cells, f"[{_other(mark)}]")).any():
        if (~grouped & matches(cells, _plain(_other(mark))) & ~_readable(cells, mark)).any():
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
