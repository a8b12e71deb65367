"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from centricomp_fit.errors import InputError
from centricomp_fit.ingest import limits
from centricomp_fit.ingest.limits import check_limit
from centricomp_fit.ingest.table import Grid, in_chunks, make_grid

_CHUNK_BYTES = 4_000_000
_CELL_WITH_VALUE = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]{1,7})(\d{1,10})["'][^>]*(?<!/)>""")
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>")
_ODS_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d{1,18})""")


def read_workbook(raw: bytes, file: str) -> tuple[list[Grid], list[str]]:
    """The sheets, and the names of those that are hidden."""
    try:
        if raw.startswith(b"PK"):
            _check_size(raw, file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        check_limit(len(sheets), limits.TABLES, "sheets", file)
        grids, cells = [], 0
        for sheet in sheets:
            content = book.get_sheet_by_name(sheet.name)
            last_row, last_column = content.end or (0, 0)
            cells += (last_row + 1) * (last_column + 1)
            check_limit(cells, limits.SHEET_CELLS, "cells in a workbook", file)
            lines = (list(map(_text, line)) for line in content.to_python(skip_empty_area=False))
            grids.append(make_grid(in_chunks(lines), file, sheet.name))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise InputError(
            "this is not a workbook, or it is damaged or has a password. Save it again as xlsx or CSV.",
            file=file,
        ) from error
    return grids, [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]


def _text(value: Any) -> str:
    """A cell's text. That of a number reads back to the same bits, and never looks like grouped thousands."""
    if not isinstance(value, float):
        return str(value)
    text = repr(value)
    return text + "0" if text[-4:-3] == "." and 1 <= abs(value) < 1000 else text.removesuffix(".0")


def _check_size(raw: bytes, file: str) -> None:
    """The reader lays each sheet out in full, so one far cell in a small file could exhaust the memory."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        members = archive.infolist()
        check_limit(len(members), limits.ARCHIVE_MEMBERS, "files in an archive", file)
        check_limit(sum(m.file_size for m in members), limits.UNPACKED_BYTES, "bytes when unpacked", file)
        for member in members:
            if member.filename == "xl/workbook.bin":
                raise InputError("this is a binary workbook (xlsb). Save it as xlsx.", file=file)
            with archive.open(member) as stream:
                cells = _ods_cells(stream.read()) if member.filename == "content.xml" else _cells(stream)
            check_limit(cells, limits.SHEET_CELLS, "cells in a workbook", file)


def _cells(stream: Any) -> int:
    rows, columns, tail = 0, 0, b""
    while chunk := stream.read(_CHUNK_BYTES):
        if found := _CELL_WITH_VALUE.findall(tail + chunk):
            letters, numbers = map(set, zip(*found, strict=True))
            rows, columns = max(rows, *map(int, numbers)), max(columns, *map(_column_number, letters))
        tail = chunk[-1000:]
    return rows * columns


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters.upper())))


def _ods_cells(content: bytes) -> int:
    total = rows = columns = row = column = 0
    for part in _ODS_PART.finditer(content):
        attributes = part[2] or b""
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
        if part[1] == b"table":
            total, rows, columns, row = total + rows * columns, 0, 0, 0
        elif part[1] == b"table-row":
            row, column = row + repeat, 0
        else:
            column += repeat
            if b"value" in attributes:
                rows, columns = row, max(columns, column)
    return total + rows * columns
