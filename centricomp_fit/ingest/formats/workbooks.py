"""Excel and OpenDocument workbooks."""

import io
from collections.abc import Iterator, Mapping
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from centricomp_fit.errors import InputError
from centricomp_fit.ingest.formats import xls, zipped_sheets
from centricomp_fit.ingest.shared import limits
from centricomp_fit.ingest.shared.table import Grid, Line, in_chunks, make_grid


def read_workbook(raw: bytes, file: str) -> tuple[list[Grid], list[Grid]]:
    """The sheets that are shown, and those that are hidden.

    The reader lays each sheet out in full, so one far cell in a small file could exhaust the memory. It also
    gives error cells as empty ones. So the file is surveyed first.
    """
    try:
        errors = {}
        if raw.startswith(xls.SIGNATURE):
            limits.check_sheets(sheets := xls.survey(raw, file), file)
            errors = {at: sheet.errors for at, sheet in enumerate(sheets)}
        else:
            raw = zipped_sheets.surveyed(raw, file)
        return _grids(CalamineWorkbook.from_filelike(io.BytesIO(raw)), errors, file)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise InputError(
            "this is not a workbook, or it is damaged or has a password. Save it again as xlsx or CSV.",
            file=file,
        ) from error


def _grids(
    book: CalamineWorkbook, errors: Mapping[int, Mapping[tuple[int, int], str]], file: str
) -> tuple[list[Grid], list[Grid]]:
    sheets = {
        at: sheet for at, sheet in enumerate(book.sheets_metadata) if sheet.typ == SheetTypeEnum.WorkSheet
    }
    limits.check_limit(len(sheets), limits.TABLES, "sheets", file)
    shown: list[Grid] = []
    hidden: list[Grid] = []
    cells = 0
    for at, sheet in sheets.items():
        content = book.get_sheet_by_name(sheet.name)
        last_row, last_column = content.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        limits.check_limit(cells, limits.SHEET_CELLS, "cells in a workbook", file)
        lines = _lines(content.to_python(skip_empty_area=False), errors.get(at, {}))
        grid = make_grid(in_chunks(lines), file, sheet.name)
        (shown if sheet.visible == SheetVisibleEnum.Visible else hidden).append(grid)
    return shown, hidden


def _lines(values: list[list[Any]], errors: Mapping[tuple[int, int], str]) -> Iterator[Line]:
    for (row, column), error in errors.items():
        values[row][column] = error
    return (list(map(_text, line)) for line in values)


def _text(value: Any) -> str:
    """A cell's text. That of a number reads back to the same bits, and never looks like grouped thousands."""
    if not isinstance(value, float):
        return "" if value == "#N/A" else str(value)  # a formula's way to leave its cell empty
    text = repr(value)
    return text + "0" if text[-4:-3] == "." and 1 <= abs(value) < 1000 else text.removesuffix(".0")
