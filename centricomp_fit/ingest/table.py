"""What the readers make: a grid of cells as the file has them, and then a table with a header."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from centricomp_fit.arrays import Array
from centricomp_fit.errors import Fault
from centricomp_fit.ingest.limits import check_shape

Cells = Any  # an Arrow array: of trimmed text, where "" is an empty cell, or of floats
Lines = Any  # an Arrow array with a list of cells for each line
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


def in_chunks(lines: Iterable[Sequence[str]]) -> Iterator[Lines]:
    """Lines a chunk at a time, so that few Python strings live at once."""
    lines = iter(lines)
    while chunk := list(islice(lines, _CHUNK_ROWS)):
        yield pa.array(chunk, pa.list_(pa.string()))


def make_grid(
    chunks: Iterable[Lines], file: str, sheet: str | None = None, separator: str | None = None
) -> Grid:
    """Turn ragged lines into columns."""
    parts, count, width = [pa.array([], pa.list_(pa.string()))], 0, 0
    for chunk in chunks:
        count, width = count + len(chunk), max(width, pc.max(pc.list_value_length(chunk)).as_py())
        check_shape(count, width, file)
        parts.append(chunk)
    lines = pa.concat_arrays(parts)
    starts, ends = as_numpy(lines.offsets[:-1]), as_numpy(lines.offsets[1:])
    columns = [
        trimmed(lines.values.take(pa.array(starts + at, mask=starts + at >= ends))) for at in range(width)
    ]
    used = np.zeros(count, bool)
    for column in columns:
        used |= is_filled(column)
    return Grid(file, sheet, [column.filter(used) for column in columns], np.flatnonzero(used) + 1, separator)
