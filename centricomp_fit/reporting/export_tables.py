"""Tables as CSV and Excel files. Text never becomes a formula in either."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.errors import InputError
from centricomp_fit.files import write_atomically
from centricomp_fit.reporting.export_units import TableUnits

if TYPE_CHECKING:
    import pandas as pd

TABLE_SUFFIXES = (".csv", ".xlsx")
EXCEL_ROWS = 1_048_576
_FORMULA_STARTS = tuple("=+-@＝＋－＠")
_CHUNK = 10_000


def check_target(path: Path, suffixes: Sequence[str] = TABLE_SUFFIXES) -> None:
    if path.is_dir():
        raise InputError(f"is a folder. Name a file that ends in {' or '.join(suffixes)}.", file=path)
    if path.suffix.lower() not in suffixes:
        raise InputError(f"its ending names no format. Use {' or '.join(suffixes)}.", file=path)


def write_table(
    frame: "pd.DataFrame", path: str | Path, units: str = "si", unit: Mapping[str, str] | None = None
) -> list[str]:
    """Write predicted points, given in SI, and return the headers, each `name [unit]`.

    `units` is "si", "metric" or "us", and `unit` has exceptions, such as {"pressure": "kPa"}. The
    version in `frame.attrs["models"]` becomes the last column.
    """
    chosen, columns = TableUnits(units, unit), {}
    for name in frame.columns:
        values, (own, scale, offset) = frame[name].to_numpy(), chosen.of(name)
        if values.dtype.kind in "fiu":
            columns[f"{name} [{own}]" if own else name] = _converted(values, scale, offset)
        else:
            columns[name] = values
    version = {"models": frame.attrs["models"]} if "models" in frame.attrs else {}

    def rows() -> Iterator[tuple[Any, ...]]:
        for start in range(0, len(frame), _CHUNK):
            for row in zip(
                *(values[start : start + _CHUNK].tolist() for values in columns.values()), strict=True
            ):
                yield *row, *version.values()

    headers = [*columns, *version]
    write_rows(Path(path), "points", headers, rows())
    return headers


def _converted(values: Array, scale: float, offset: float) -> Array:
    """Rounded to 14 digits if converted at all, so that 59 °F is not written as 58.999999999999986."""
    if (scale, offset) == (1, 0):
        return values
    return np.array([float(f"{value:.14g}") for value in ((values - offset) / scale).tolist()])


def write_rows(path: Path, sheet: str, headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """One table, in the format that the file's ending names. None and NaN leave a cell empty."""
    check_target(path)
    is_csv = path.suffix.lower() == ".csv"
    write_atomically(path, _csv(headers, rows) if is_csv else _workbook(path, sheet, headers, rows))


def _is_empty(value: Any) -> bool:
    return value is None or value == "" or (isinstance(value, float) and not math.isfinite(value))


def _csv_cell(value: Any) -> Any:
    """Excel set to another separator would start a new cell after a semicolon or a tab in the text."""
    if _is_empty(value):
        return ""
    if not isinstance(value, str):
        return value
    parts = "".join(c if c.isprintable() else " " for c in value).split(";")
    return ";".join(f"'{part}" if part.lstrip(' "').startswith(_FORMULA_STARTS) else part for part in parts)


def _csv(headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_csv_cell, headers))
    writer.writerows(map(_csv_cell, row) for row in rows)
    text = stream.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark to read UTF-8


def _workbook(path: Path, sheet: str, headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    from xlsxwriter import Workbook

    stream = io.BytesIO()
    with Workbook(stream, {"constant_memory": True}) as workbook:
        page, bold = workbook.add_worksheet(sheet), workbook.add_format({"bold": True})
        page.freeze_panes(1, 0)
        for column, header in enumerate(headers):
            page.set_column(column, column, max(len(header) + 2, 12))
            page.write_string(0, column, header, bold)
        for number, row in enumerate(rows, 1):
            if number == EXCEL_ROWS:
                raise InputError(
                    f"an Excel sheet holds {EXCEL_ROWS - 1:,} rows. Write a .csv file.", file=path
                )
            for column, value in enumerate(row):
                if not _is_empty(value):
                    (page.write_string if isinstance(value, str) else page.write_number)(
                        number, column, value
                    )
    return stream.getvalue()
