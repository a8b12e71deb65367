"""How large a data file may be. Each limit is far above real use."""

from centricomp_fit.errors import InputError

MEGABYTE = 1_000_000
FILE_BYTES = 500 * MEGABYTE
UNPACKED_BYTES = 1000 * MEGABYTE
JSON_BYTES = 50 * MEGABYTE
LINE_CHARACTERS = 1_000_000
ROWS = 5_000_000
COLUMNS = 5_000
CELLS = 50_000_000
SHEET_CELLS = 20_000_000
TABLES = 1_000
ARCHIVE_MEMBERS = 100_000
NESTING = 50


def check_limit(found: int, limit: int, what: str, file: object) -> None:
    if found > limit:
        raise InputError(
            f"it is over the limit of {limit:,} {what}. Split it, or remove what is not data.", file=file
        )


def check_shape(rows: int, columns: int, file: object) -> None:
    check_limit(rows, ROWS, "rows", file)
    check_limit(columns, COLUMNS, "columns", file)
    check_limit(rows * columns, CELLS, "cells", file)
