"""What the readers make: a grid of cells as the file has them, and then a table with a header."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from centricomp_fit.arrays import Array
from centricomp_fit.errors import Fault
from centricomp_fit.ingest.limits import COLUMNS, check_limit, check_shape

Cells = Any  # an Arrow array: of trimmed text, where "" is an empty cell, or of floats
_BLANKS = " \t\r\n\x00\x1a\u00a0\u2007\u2009\u202f\u200b\u200e\u200f\u3000\ufeff"
_CHUNK_ROWS = 2000


@dataclass(frozen=True)
class Grid:
    """The rows of a file or a sheet that are not empty. `rows` has their numbers, as an editor shows them.

    `separator` is None for a sheet, and " " for any white space.
    """

    file: str
    sheet: str | None
    columns: list[Cells]
    rows: Array
    separator: str | None = None

    def lines(self, start: int = 0, stop: int | None = None) -> list[list[str]]:
        return [list(line) for line in zip(*(c[start:stop].to_pylist() for c in self.columns), strict=True)]


@dataclass(frozen=True)
class Table:
    """Columns under headers. A digitised curve has the headers x and y, and its name as `name`.

    `decimal` is the decimal mark, where the file's type or the user fixes it. `label` is the name in one
    spelling, if it is a speed. `notes` say what was skipped or assumed, and `faults` are those of the layout.
    """

    file: str
    name: str | None
    headers: list[str]
    columns: list[Cells]
    rows: Array
    is_curve: bool = False
    decimal: str | None = None
    label: str | None = None
    notes: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    @property
    def place(self) -> str:
        return place(self.file, self.name, "curve" if self.is_curve else "sheet")

    def __len__(self) -> int:
        return len(self.rows)


def place(file: str, name: str | None, kind: str = "sheet") -> str:
    return file if name is None else f'{file}, {kind} "{name}"'


def trimmed(cells: Cells) -> Cells:
    return pc.utf8_trim(pc.fill_null(cells, ""), _BLANKS)


def is_filled(cells: Cells) -> Array:
    return as_numpy(pc.not_equal(cells, "") if pa.types.is_string(cells.type) else pc.is_valid(cells))


def as_numpy(cells: Cells) -> Array:
    return cells.to_numpy(zero_copy_only=False)


def make_grid(
    lines: Iterable[Sequence[str]], file: str, sheet: str | None = None, separator: str | None = None
) -> Grid:
    """Gather ragged lines into columns, a chunk at a time so that few Python strings live at once."""
    lines, chunks, count = iter(lines), [], 0
    while chunk := list(islice(lines, _CHUNK_ROWS)):
        count, width = count + len(chunk), max(map(len, chunk))
        check_limit(width, COLUMNS, "columns", file)
        check_shape(count, width, file)
        chunks.append((len(chunk), [pa.array(c, pa.string()) for c in zip_longest(*chunk, fillvalue="")]))
    width = max((len(columns) for _, columns in chunks), default=0)
    check_shape(count, width, file)
    columns = [
        trimmed(pa.concat_arrays([part[at] if at < len(part) else pa.repeat("", n) for n, part in chunks]))
        for at in range(width)
    ]
    used = np.zeros(count, bool)
    for column in columns:
        used |= is_filled(column)
    return Grid(file, sheet, [column.filter(used) for column in columns], np.flatnonzero(used) + 1, separator)
