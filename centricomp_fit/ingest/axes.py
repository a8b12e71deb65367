"""Giving digitised curves their meaning: what x and y are, and what their names stand for."""

import re
from dataclasses import replace

import pyarrow as pa

from centricomp_fit.errors import InputError
from centricomp_fit.ingest.quantities import split_header
from centricomp_fit.ingest.table import Table

_NUMBER = r"[0-9]+(?:[ .,][0-9]{3})*(?:[.,][0-9]+)?"
_SPEED = re.compile(
    rf"(?:(nc|n_?corr|n|speed|rpm)[\s_=:]*)?({_NUMBER})[\s_]*(k?rpm|%|hz|1/min|r/min|rad/s|об/мин)?",
    re.IGNORECASE,
)
_SLOWEST_RPM = 500  # a smaller bare number may be a percentage, a Mach number or a count


def with_axes(table: Table, x: str | None, y: str | None) -> Table:
    """The table with the user's headers in place of x and y."""
    given = {"x": x, "y": y}
    return replace(table, headers=[given.get(split_header(h)[0].lower()) or h for h in table.headers])


def with_column(table: Table, header: str, cell: str) -> Table:
    return replace(
        table, headers=[*table.headers, header], columns=[*table.columns, pa.repeat(cell, len(table))]
    )


def with_named_column(table: Table, header: str) -> Table:
    """The table with the number in its name, such as the 0.6 of "M = 0.6", as a column."""
    numbers = re.findall(rf"(?<![^\W\d_]{{9}})(?:(?<!\w)-)?{_NUMBER}", table.name or "")
    if not numbers:
        raise InputError(
            f'the name has no number to be the "{header}". Rename it, or leave it out with --table.',
            file=table.place,
        )
    return with_column(table, header, numbers[-1])


def with_speed_from_name(table: Table) -> Table:
    """The table with a speed column, if its name is a speed like "6882", "14000 rpm" or "N = 90 %"."""
    match = _SPEED.fullmatch((table.name or "").strip())
    if not match:
        return table
    prefix, number, unit = (match[1] or "").lower(), match[2], match[3]
    if (unit or "rpm").lower() in ("rpm", "1/min", "r/min", "об/мин"):
        number = (
            re.sub(r"[ .,](?=[0-9]{3}(?![0-9]))", "", number) if re.match(r"[0-9]{1,3}\b", number) else number
        )
    if not unit and not float(re.sub("[.,].*", "", number).replace(" ", "")) >= _SLOWEST_RPM:
        return table
    quantity = "corrected_speed" if prefix.startswith(("nc", "n_c")) else "speed"
    return with_column(table, f"{quantity} [{unit or 'rpm'}]", number)
