"""The `export` commands."""

from pathlib import Path
from typing import Annotated

import typer

from centricomp_fit.cli import duty
from centricomp_fit.cli.common import Json, Models, group, print_json, say, warn, workspace

app, export = group(), group("Write a map or a version for other programs.")
app.add_typer(export, name="export", no_args_is_help=True)

Units = Annotated[str, typer.Option(help="The units of the file: si, metric or us.")]
Unit = Annotated[
    list[str] | None,
    typer.Option(
        metavar="QUANTITY=UNIT", help='An exception to --units, as "pressure=kPa". May be repeated.'
    ),
]


@export.command("map")
def export_map(
    context: typer.Context,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="A .csv or .xlsx file, or a .sae one for that format.")
    ],
    machine: duty.AnyMachine = None,
    layout: Annotated[
        str, typer.Option("--format", metavar="NAME", help="table, ecalc, hysys or sae.")
    ] = "table",
    models: Models = None,
    speed: Annotated[
        list[str] | None, typer.Option(help='The speed of a line, as "14000 rpm". May be repeated.')
    ] = None,
    inlet_pressure: duty.InletPressure = None,
    inlet_temperature: duty.InletTemperature = None,
    gas: duty.Gas = None,
    tip_width: duty.TipWidth = None,
    units: Units = "si",
    unit: Unit = None,
    detail: Annotated[bool, typer.Option("--detail", help="Add states and velocity triangles.")] = False,
    json: Json = False,
) -> None:
    """Write a machine's map as CSV or Excel, or for a simulator."""
    from centricomp_fit.reporting.export_units import parse_exceptions

    result = workspace(context).export_map(
        machine,
        out,
        models=models,
        speeds=speed,
        units=units,
        unit=parse_exceptions(unit),
        detail=detail,
        format=layout,
        inlet_pressure=inlet_pressure,
        inlet_temperature=inlet_temperature,
        gas=duty.gas_source(gas),
        tip_width=tip_width,
    )
    warn(result["warnings"])
    if json:
        return print_json(result)
    duty.print_similarity(result["similarity"])
    files = "\n  ".join(result["files"])
    say(f"Wrote {result['rows']} points, predicted with {result['models']}, to {files}")


@export.command("version")
def export_version(
    context: typer.Context,
    version: Annotated[str, typer.Argument(metavar="FAMILY[@N]")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="A .csv, .xlsx or .py file.")],
    machine: Annotated[
        Path | None, typer.Option(metavar="MACHINE.toml", help="Include the offsets of this tested machine.")
    ] = None,
    json: Json = False,
) -> None:
    """Write a version as a coefficient table or as Python."""
    result = workspace(context).export_version(version, out, machine=machine)
    warn(result["warnings"])
    if json:
        return print_json(result)
    say(f"Wrote the {len(result['correlations'])} correlations of {result['models']} to {result['out']}")
