"""The `size` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from centricomp_fit.cli.common import Json, group, print_json, print_table, say, warn, workspace

if TYPE_CHECKING:
    from centricomp_fit.results.designs import Sized

app = group()


@app.command()
def size(
    context: typer.Context,
    case: Annotated[Path, typer.Argument(metavar="CASE.toml", help="The gas, the duty and the method.")],
    models: Annotated[
        str | None, typer.Option(help="FAMILY or FAMILY@N. By default, the case's own or the workspace's.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="M.toml", help="Also write the machine file here.")
    ] = None,
    units: Annotated[
        str | None, typer.Option(metavar="SI|US", help="For tables, the report and CSV files.")
    ] = None,
    report: Annotated[bool, typer.Option(help="Write the design report.")] = True,
    as_json: Json = False,
) -> None:
    """Size a stage or a train for a duty, and predict its performance."""
    design = workspace(context).size(case, models=models, out=out, report=report, units=units)
    if as_json:
        print_json(design)
    else:
        _show(design)


def _show(design: "Sized") -> None:
    from centricomp_fit.reporting.design_units import header, shown
    from centricomp_fit.sizing.result import words

    system, predicted, paths = design["report_units"], design["predicted"], design["paths"]

    def row(name: str, *values: Any) -> list[Any]:
        return [words(header(name, system)), *(shown(name, value, system)[0] for value in values)]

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
    warn(design["warnings"])
    say(f"Machine: {paths.get('out', paths['machine'])}")
    if "report" in paths:
        say(f"Report: {paths['report']}")
