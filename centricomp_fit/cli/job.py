"""The commands that make a workspace and run it."""

from pathlib import Path
from typing import Annotated

import typer

import centricomp_fit
from centricomp_fit.cli.common import Json, group, print_json, printable, say, warn, workspace
from centricomp_fit.cli.job_tables import print_designs, print_refits
from centricomp_fit.cli.tables import progress_lines

app = group()


@app.command()
def init(
    context: typer.Context,
    directory: Annotated[Path, typer.Argument(metavar="DIR")] = Path(),
    empty: Annotated[bool, typer.Option("--empty", help="Leave out the starter data.")] = False,
    json: Json = False,
) -> None:
    """Make a workspace, with starter data unless it is empty."""
    result = centricomp_fit.Workspace(context.obj / directory).init(empty=empty)
    warn(result["warnings"])
    if json:
        return print_json(result)
    step = "ingest FILE --family NAME --machine MACHINE.toml" if empty else "run"
    say(
        f"Made the workspace {result['workspace']}.\nNext: centricomp-fit -C {context.obj / directory} {step}"
    )


@app.command()
def run(context: typer.Context, json: Json = False) -> None:
    """Refit every recipe, size every design case, and write the reports."""
    with progress_lines(every_step=False) as progress:
        result = workspace(context).run(progress=progress)
    warn(result["warnings"])
    if json:
        print_json(result)
    else:
        if result["refits"]:
            print_refits(result["refits"])
        for refit in result["refits"]:
            warn(f"{refit['version']}: {warning}" for warning in refit["warnings"])
        if result["designs"]:
            print_designs(result["designs"])
        say(f"Report: {result['report']}")
    for failure in result["failures"]:
        typer.echo(printable(f"Error in {failure['item']}: {failure['error']}"), err=True)
    if result["failures"]:
        raise typer.Exit(2)


@app.command()
def report(
    context: typer.Context,
    version: Annotated[str | None, typer.Argument(metavar="[FAMILY[@N]]")] = None,
    json: Json = False,
) -> None:
    """Write a version's page, or the index and any page that is missing."""
    result = workspace(context).report(version)
    warn(result["warnings"])
    print_json(result) if json else say(f"Report: {result['report']}")
