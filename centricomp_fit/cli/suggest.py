"""The `suggest` command."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from centricomp_fit.cli.common import Json, Models, group, print_json, print_table, say, warn, workspace
from centricomp_fit.cli.data import Column, Columns
from centricomp_fit.ingest.options import EditedMap

if TYPE_CHECKING:
    from centricomp_fit.results.suggestions import HalfWidths, SuggestedPoint

app = group()


def _widths(half: "HalfWidths") -> str:
    return f"± {100 * half['pressure_ratio']:.1f} % / {100 * half['isentropic_efficiency']:.1f} points"


def _cells(point: "SuggestedPoint") -> dict[str, object]:
    place = {key: point.get(key) for key in ("table", "row") if point.get(key)}
    return place | {
        "speed [rpm]": f"{point['speed'] * 30 / math.pi:.0f}",
        "flow [kg/s]": f"{point['mass_flow']:.4g}",
        "surge to choke [kg/s]": f"{point['surge_mass_flow']:.4g} to {point['choke_mass_flow']:.4g}",
        "intervals then": _widths(point["half_widths"]),
        "narrower by": f"{100 * point['gain']:.0f} %",
    }


@app.command()
def suggest(
    context: typer.Context,
    machine: Annotated[Path, typer.Argument(metavar="MACHINE.toml")],
    count: Annotated[int, typer.Option(metavar="N", help="How many points will be tested.")] = 5,
    models: Models = None,
    among: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Choose among these points, in the readings format.")
    ] = None,
    speed: Annotated[
        list[str] | None, typer.Option(help='A speed that the rig can run, as "14000 rpm". May be repeated.')
    ] = None,
    columns: Columns = None,
    column: Column = None,
    json: Json = False,
) -> None:
    """Choose the operating points whose readings would most narrow the map's intervals."""
    result = workspace(context).suggest(
        machine,
        count=count,
        models=models,
        among=among,
        speeds=speed,
        columns=EditedMap(columns, column) if column else columns,
    )
    warn(result["warnings"])
    if json:
        return print_json(result)
    rows = [_cells(point) for point in result["points"]]
    start = "With" if result["basis"] == "posterior" else "Before a first refit from"
    print_table(
        list(rows[0]),
        [list(row.values()) for row in rows],
        f"{start} {result['models']}, the mean 90 % intervals of pressure ratio / efficiency are "
        f"{_widths(result['half_widths'])}.",
    )
    say("The most useful point comes first. Each line counts those above it as tested too.")
