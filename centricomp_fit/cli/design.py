"""The `size` and `optimise` commands."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from centricomp_fit.cli.common import Json, group, print_json, print_table, say, warn, workspace
from centricomp_fit.cli.tables import progress_lines

if TYPE_CHECKING:
    from centricomp_fit.results.designs import Optimised, Sized

app = group()

Case = Annotated[Path, typer.Argument(metavar="CASE.toml", help="The gas, the duty and the method.")]
Models = Annotated[
    str | None, typer.Option(help="FAMILY or FAMILY@N. By default, the case's own or the workspace's.")
]
Out = Annotated[Path | None, typer.Option(metavar="M.toml", help="Also write the machine file here.")]
Units = Annotated[
    str | None, typer.Option(metavar="SI|US", help="For tables, the report and the other files.")
]
Report = Annotated[bool, typer.Option(help="Write the design report and the DXF drawings.")]


@app.command()
def size(
    context: typer.Context,
    case: Case,
    models: Models = None,
    out: Out = None,
    units: Units = None,
    report: Report = True,
    as_json: Json = False,
) -> None:
    """Size a stage or a train for a duty, and predict its performance."""
    design = workspace(context).size(case, models=models, out=out, report=report, units=units)
    if as_json:
        print_json(design)
    else:
        _show(design)


@app.command()
def optimise(
    context: typer.Context,
    case: Case,
    models: Models = None,
    out: Out = None,
    units: Units = None,
    report: Report = True,
    seed: Annotated[
        int, typer.Option(help="For the random starts. The same seed gives the same result.")
    ] = 0,
    as_json: Json = False,
) -> None:
    """Size a case, and find the most efficient geometry that meets its duty, margins and checks."""
    with progress_lines() as lines:
        design = workspace(context).optimise(
            case,
            models=models,
            out=out,
            report=report,
            units=units,
            seed=seed,
            progress=partial(lines, case.stem),
        )
    if as_json:
        print_json(design)
    else:
        _show_optimum(design)


def row_in_units(system: str, name: str, *values: Any) -> list[Any]:
    from centricomp_fit.reporting.design_units import header, shown
    from centricomp_fit.sizing.result import words

    return [words(header(name, system)), *(value and shown(name, value, system)[0] for value in values)]


def _show_optimum(design: "Optimised") -> None:
    row, base, gain = partial(row_in_units, design["report_units"]), design["baseline"], design["gain"]
    say(f"{design['name']}: from {design['method'].capitalize()}'s method with {design['models']}\n")
    rows = [row(change["quantity"], change["old"], change["new"]) for change in design["varied"]]
    rows.append(row("pressure_ratio", *(each["predicted"]["pressure_ratio"] for each in (base, design))))
    rows += [
        row(name, old, new)
        for (name, old), new in zip(base["score"].items(), design["score"].values(), strict=True)
    ]
    print_table(["", "sized", "optimised"], rows)
    if limits := design["active_limits"]:
        print_table(
            ["active limit", "", ""], [[*row(one["name"], one["limit"]), one["kind"]] for one in limits]
        )
    points = {name: f"{100 * value:+.1f}" for name, value in gain.items() if value is not None}
    if points:
        interval = f" (90 % interval: {points['low']} to {points['high']})" if "low" in points else ""
        say(f"Gain in polytropic efficiency: {points['polytropic_efficiency']} points{interval}")
    _show_files(design)


def _show_files(design: "Sized") -> None:
    paths = design["paths"]
    warn(design["warnings"])
    say(f"Machine: {paths.get('out', paths['machine'])}")
    if "report" in paths:
        say(f"Report: {paths['report']}")


def _show(design: "Sized") -> None:
    row, predicted = partial(row_in_units, design["report_units"]), design["predicted"]

    def interval(name: str) -> list[str]:
        low, high = predicted.get(f"{name}_low"), predicted.get(f"{name}_high")
        return [] if low is None else [f"{low:.4f} to {high:.4f}"]

    say(f"{design['name']}: {design['method'].capitalize()}'s method with {design['models']}\n")
    print_table(["duty", "value"], [row(*item) for item in design["duty"].items()])
    print_table(["dimension", "value"], [row(*item) for item in design["dimensions"].items()])
    print_table(["the method's results", "value"], [row(*item) for item in design["quantities"].items()])
    print_table(
        ["check", "value", "limit", "", "margin"],
        [
            [*row(check["name"], check["value"], check["limit"]), check["kind"], f"{check['margin']:.1%}"]
            for check in design["checks"]
        ],
    )
    print_table(
        ["", "target", "predicted", *(["90 % interval"] if interval("pressure_ratio") else [])],
        [[*row(name, aim, predicted[name]), *interval(name)] for name, aim in design["target"].items()],
    )
    if compared := design.get("compared"):
        rows = [row(change["quantity"], change["old"], change["new"]) for change in compared["changes"]]
        print_table(["what differs", compared["models"], design["models"]], rows)
    _show_files(design)
