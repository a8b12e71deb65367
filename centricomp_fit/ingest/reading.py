"""Any data file as tables. Its content says what kind it is, not its name."""

import re
from dataclasses import replace
from pathlib import Path

from centricomp_fit.decoding import decode
from centricomp_fit.errors import InputError
from centricomp_fit.ingest import limits
from centricomp_fit.ingest.curves import find_curves
from centricomp_fit.ingest.delimited import split_text
from centricomp_fit.ingest.frames import read_parquet
from centricomp_fit.ingest.layout import find_table
from centricomp_fit.ingest.numbers import MARKS
from centricomp_fit.ingest.table import Grid, Table

_WORKBOOK_SIGNS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")


def read_tables(path: Path, *, encoding: str | None = None, decimal: str | None = None) -> list[Table]:
    """At least one table: the file's only one, or one for each sheet or digitised curve."""
    if decimal is not None and decimal not in MARKS:
        raise InputError(f'"{decimal}" is not a decimal mark. Use "point" or "comma".')
    file = path.name.encode(errors="replace").decode()
    tables, notes = _tables(_content(path), file, encoding)
    if not tables:
        raise InputError("the file is empty. Check that it was saved.", file=file)
    tables[0].notes.extend(notes)
    return [replace(table, decimal=table.decimal or MARKS.get(decimal or "")) for table in tables]


def _content(path: Path) -> bytes:
    try:
        limits.check_limit(path.stat().st_size, limits.FILE_BYTES, "bytes", path.name)
        with path.open("rb") as stream:
            raw = stream.read(limits.FILE_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.", file=path) from error
    limits.check_limit(len(raw), limits.FILE_BYTES, "bytes", path.name)
    return raw


def _tables(raw: bytes, file: str, encoding: str | None) -> tuple[list[Table], list[str]]:
    if raw.startswith(_WORKBOOK_SIGNS):
        from centricomp_fit.ingest.workbooks import read_workbook

        grids, hidden = read_workbook(raw, file)
        notes = [f'{file}: the sheet "{name}" is hidden, and was left out.' for name in hidden]
        return [table for grid in grids if grid.sheet not in hidden for table in _in_grid(grid)], notes
    if raw.startswith(b"PAR1") and b"\x00" in raw:
        return [read_parquet(raw, file)], []
    if raw[257:262] == b"ustar" and b"\x00" in raw[:257]:
        from centricomp_fit.ingest.projects import read_project_archive

        return read_project_archive(raw, file), []
    text, notes = decode(raw, file, encoding)
    if _CONTROLS.search(text, 0, 10_000):
        raise InputError(
            "this is not a table that can be read. Use CSV or other text, Excel, ODS, Parquet, or a "
            "WebPlotDigitizer project.",
            file=file,
        )
    if re.match(r'\s*(\{\s*["}]|\[\s*[\[{])', text):
        from centricomp_fit.ingest.projects import read_project

        return read_project(text, file), notes
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise InputError("this is HTML or XML. Export its table as CSV or xlsx.", file=file)
    return _in_grid(split_text(text, file)), notes


def _in_grid(grid: Grid) -> list[Table]:
    if curves := find_curves(grid):
        return curves
    table = find_table(grid)
    return [] if table is None else [table]
