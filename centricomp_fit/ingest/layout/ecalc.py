"""eCalc's compressor charts. Their units stand in the model's file, so the usual ones are assumed."""

from collections.abc import Sequence
from dataclasses import replace

from centricomp_fit.ingest.shared.lookup import find_header
from centricomp_fit.ingest.shared.table import Table

_MEANINGS = {
    "SPEED": "speed [rpm]",
    "RATE": "volume_flow [m^3/h]",
    "HEAD": "polytropic_head [m]",
    "EFFICIENCY": "polytropic_efficiency",
}


def with_ecalc_headers(table: Table, names: Sequence[str]) -> Table:
    """A chart under full headers, unless the user's `names` pick its columns. Other tables stay."""
    is_chart = {*table.headers, "SPEED"} == _MEANINGS.keys()
    if not is_chart or any(find_header(name, table.headers) for name in names):
        return table
    note = (
        f"{table.place} was read as an eCalc chart: speed in rpm, actual m³/h, polytropic head in metres and "
        "efficiency as a fraction. If its units are others, give all its columns with --column."
    )
    return replace(table, headers=[_MEANINGS[header] for header in table.headers], notes=[*table.notes, note])
