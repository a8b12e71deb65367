"""The `predict` command."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

from centricomp_fit.cli import duty
from centricomp_fit.cli.common import Json, Models, group, print_json, print_table, say, warn, workspace
from centricomp_fit.cli.data import Column, Columns
from centricomp_fit.cli.exports import Unit, Units
from centricomp_fit.ingest.options import EditedMap
from centricomp_fit.reporting.loss_shares import loss_shares

app = group()
ROWS_SHOWN = 200


def _shown(point: dict[str, Any], name: str, decimals: int) -> str:
    if math.isnan(point[name]):
        return "-"
    interval = (
        f" ± {(point[f'{name}_high'] - point[f'{name}_low']) / 2:.{decimals}f}"
        if f"{name}_low" in point
        else ""
    )
    return f"{point[name]:.{decimals}f}{interval}"


def _print_losses(point: dict[str, Any]) -> None:
    rows = []
    for element, parts in loss_shares(point).items():
        ranked = sorted(parts.items(), key=lambda part: -part[1])
        named = [f"{name} {100 * share:.1f}" for name, share in ranked if name and abs(share) >= 0.0005]
        if abs(total := sum(parts.values())) > 0:  # a choked point has no losses
            rows.append([element.replace("_", " "), f"{100 * total:.1f}", ", ".join(named)])
    if rows:
        count = 3 if any(row[2] for row in rows) else 2
        headers = ["element", "points", "by mechanism"]
        print_table(headers[:count], [row[:count] for row in rows], "Polytropic efficiency lost")


@app.command()
def predict(
    context: typer.Context,
    machine: duty.AnyMachine = None,
    at: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Operating points, in the readings format.")
    ] = None,
    models: Models = None,
    speed: Annotated[
        list[str] | None,
        typer.Option(help='The speed of a line of the map, as "14000 rpm". May be repeated.'),
    ] = None,
    inlet_pressure: duty.InletPressure = None,
    inlet_temperature: duty.InletTemperature = None,
    gas: duty.Gas = None,
    tip_width: duty.TipWidth = None,
    columns: Columns = None,
    column: Column = None,
    intervals: Annotated[bool, typer.Option(help="Give 90 % intervals for a fitted version.")] = True,
    detail: Annotated[
        bool, typer.Option("--detail", help="Add states and velocity triangles to --json and --out.")
    ] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the points as .csv or .xlsx.")
    ] = None,
    units: Units = "si",
    unit: Unit = None,
    json: Json = False,
) -> None:
    """Predict a machine at given points, or its whole map."""
    frame = workspace(context).predict(
        machine,
        at,
        models,
        intervals=intervals,
        speeds=speed,
        detail=detail,
        columns=EditedMap(columns, column) if column else columns,
        inlet_pressure=inlet_pressure,
        inlet_temperature=inlet_temperature,
        gas=duty.gas_source(gas),
        tip_width=tip_width,
    )
    warn(frame.attrs["warnings"])
    if out:
        from centricomp_fit.reporting.export_tables import write_table
        from centricomp_fit.reporting.export_units import parse_exceptions

        write_table(frame, out, units, parse_exceptions(unit))
    if json:
        return print_json(frame.attrs | {"points": frame.to_dict("records")})
    head_alone = frame["power"].isna().all() and frame["polytropic_head"].notna().any()
    rows = [
        [
            f"{point['speed'] * 30 / math.pi:.0f}",
            f"{point['mass_flow']:.4g}",
            *(
                _shown(point, name, 3)
                for name in ("pressure_ratio", "isentropic_efficiency", "polytropic_efficiency")
            ),
            point["power"] / 1000,
            *([point["polytropic_head"] / 1000] if head_alone else []),
            f"{point['status']} ({point['outside_range']})" if point["outside_range"] else point["status"],
        ]
        for point in frame[:ROWS_SHOWN].to_dict("records")
    ]
    headers = [
        "speed [rpm]",
        "flow [kg/s]",
        "pressure ratio",
        "η isentropic",
        "η polytropic",
        "power [kW]",
        *(["polytropic head [kJ/kg]"] if head_alone else []),
        "status (outside range)",
    ]
    print_table(
        headers,
        rows,
        f"Predicted with {frame.attrs['models']}"
        + ("; ± is the 90 % interval" if "pressure_ratio_low" in frame else ""),
    )
    if len(frame) == 1:
        _print_losses(frame.to_dict("records")[0])
    if len(frame) > ROWS_SHOWN:
        say(f"The first {ROWS_SHOWN} of {len(frame)} points. Use --out or --json for all.")
    duty.print_similarity(frame.attrs.get("similarity", ()))
