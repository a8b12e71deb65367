"""Giving digitised curves their meaning: what x and y are, and what their names stand for."""

import math
import re
import unicodedata
from dataclasses import replace

import numpy as np
import pyarrow as pa

from centricomp_fit.errors import InputError
from centricomp_fit.ingest.quantities import split_header
from centricomp_fit.ingest.table import Table

_THOUSANDS = r"[1-9][0-9]{0,2}(?:[ '.,][0-9]{3})+(?![0-9eE])"
_NUMBER = r"[0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]{1,2})?"
_RPM = r"rpm|1/min|r/min|об/мин"
_SPEED = re.compile(
    rf"(?:(?P<corrected>nc|n_?corr)|n|speed|rpm)?[\s_=:]*"
    rf"(?:(?P<whole>{_THOUSANDS})(?P<part>[.,][0-9]+)?\s*(?:{_RPM})?"
    rf"|(?P<number>{_NUMBER})[\s_]*(?P<unit>{_RPM}|krpm|%|hz|rad/s)?)"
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


def with_speed_from_name(table: Table) -> Table:
    """The table with a speed column if its name is a speed, and with that name in one spelling."""
    if not (speed := named_speed(table.name)):
        return table
    quantity, value, unit = speed
    return replace(with_column(table, f"{quantity} [{unit}]", value), label=f"{value:.10g} {unit}")
