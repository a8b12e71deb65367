"""Giving digitised curves their meaning: what x and y are, and what their names stand for."""

import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow as pa

from centricomp_fit.errors import InputError
from centricomp_fit.ingest.shared.quantities import split_header
from centricomp_fit.ingest.shared.table import Table

_THOUSANDS = r"[1-9][0-9]{0,2}(?:[ '.,][0-9]{3})+(?![0-9eE])"
_NUMBER = r"[0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]{1,2})?"
_RPM = r"rpm|1/min|r/min|об/мин"
_SPEED = re.compile(
    rf"(?:(?P<corrected>nc|n_?corr)|n|speed|rpm)?[\s_=:]*"
    rf"(?:(?P<whole>{_THOUSANDS})(?P<part>[.,][0-9]+)?\s*(?:{_RPM})?"
    rf"|(?P<number>{_NUMBER})[\s_]*(?P<unit>{_RPM}|krpm|%|hz|rad/s)?)"
)
# Not the end of a range or of grouped digits, as in "9000-12000rpm" or "run 12 500rpm".
_SPEED_IN_NAME = (
    r"(?<![a-z0-9.,'])(?<![0-9]{3}-)(?:nc?[_=]?)?(?:[0-9]{4,6}[ _]?rpm|[0-9]+(?:\.[0-9]+)?[ _]?krpm)(?![a-z])"
)
_SLOWEST_RPM = 500  # a smaller bare number may be a percentage, a Mach number or a count


def with_axes(table: Table, x: str | None, y: str | None) -> Table:
    """The table with the user's headers in place of x and y."""
    given = {"x": x, "y": y}
    return replace(table, headers=[given.get(split_header(h)[0].lower()) or h for h in table.headers])


def with_column(table: Table, header: str, value: str | float) -> Table:
    column = pa.repeat(value, len(table)) if isinstance(value, str) else pa.array(np.full(len(table), value))
    return replace(table, headers=[*table.headers, header], columns=[*table.columns, column])


def with_named_column(table: Table, header: str) -> Table:
    """The table with the last number in its name, such as the 0.6 of "M = 0.6", as a column."""
    numbers = re.findall(rf"(?:(?<!\w)-)?{_NUMBER}", table.name or "")
    if not numbers:
        raise InputError(
            f'the name has no number to be the "{header}". Rename it, or leave it out with --table.',
            file=table.place,
        )
    return with_column(table, header, float(numbers[-1].replace(",", ".")))


def named_speed(name: str | None) -> tuple[str, float, str] | None:
    """The quantity, the value and the unit of a name that is a speed.

    >>> named_speed("14,000 rpm"), named_speed("Nc = 90 %"), named_speed("Curve 1")
    (('speed', 14000.0, 'rpm'), ('corrected_speed', 90.0, '%'), None)
    """
    match = _SPEED.fullmatch(unicodedata.normalize("NFKC", (name or "")[:80]).strip().lower())
    if not match:
        return None
    number = match["number"] or re.sub(r"\D", "", match["whole"]) + (match["part"] or "")
    value = float(number.replace(",", "."))
    if not match["unit"] and not _SLOWEST_RPM <= value < math.inf:
        return None
    unit = "rpm" if re.fullmatch(_RPM, match["unit"] or "rpm") else match["unit"]
    return "corrected_speed" if match["corrected"] else "speed", value, unit


def speed_in_file_name(file: str) -> str | None:
    """The part of a file's name that is a speed: all of it, or a number in rpm.

    >>> [speed_in_file_name(file) for file in ("16000.csv", "head_2_9000rpm.csv", "run 7000.csv")]
    ['16000', '9000rpm', None]
    """
    stem = re.sub(r"\.[A-Za-z]\w*$", "", file)
    if named_speed(stem):
        return stem
    parts = re.findall(_SPEED_IN_NAME, stem, re.IGNORECASE)
    return parts[0] if len(parts) == 1 else None


def with_named_speeds(
    tables: list[Table], has_speed: Callable[[Table], bool], warnings: list[str], remedy: str = "use --speed"
) -> list[Table]:
    """The tables of one file. Those without a speed get that of their own name, or else of the file's."""
    named = [table if has_speed(table) else _with_speed(table, table.name) for table in tables]
    by_file = not any(map(has_speed, named)) and sum(table.is_curve for table in named) < 2
    if by_file:
        named = [_with_speed(table, speed_in_file_name(table.file)) for table in named]
    warnings += [
        f"{table.place} was taken to be at {table.label}, as its name says. If it is not, {remedy}."
        for table in named
        if table.label and (by_file or not table.is_curve)
    ]
    return named


def _with_speed(table: Table, name: str | None) -> Table:
    """The table with a speed column if the name is a speed, and with that name in one spelling."""
    if not (speed := named_speed(name)):
        return table
    quantity, value, unit = speed
    return replace(with_column(table, f"{quantity} [{unit}]", value), label=f"{value:.10g} {unit}")
