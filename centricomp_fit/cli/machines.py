"""The `machines` commands."""

from pathlib import Path
from typing import Annotated

import typer

from centricomp_fit.cli.common import Json, group, print_json, print_table, say, warn, workspace
from centricomp_fit.cli.fitting import print_state

app, machines = group(), group("List, show, add and correct machines.")
app.add_typer(machines, name="machines", no_args_is_help=True)
Name = Annotated[str, typer.Argument(metavar="MACHINE", help='A name or an id from "machines list".')]


@machines.command("list")
def list_machines(context: typer.Context, json: Json = False) -> None:
    """List the machines of the datasets, of the files under data/ and of the saved designs."""
    result = workspace(context).machines()
    if json:
        return print_json(result)
    if not result["machines"]:
        return say('There are no machines. Add one with "machines add".')
    print_table(
        ["machine", "known from", "stages", "gas", "families"],
        [
            [one["id"], one["known_from"], one["stages"], one["gas"], ", ".join(one["families"]) or None]
            for one in result["machines"]
        ],
    )


@machines.command()
def show(context: typer.Context, name: Name, json: Json = False) -> None:
    """Print a machine's file. Redirect it to make a copy."""
    result = workspace(context).machine(name)
    print_json(result) if json else say(result["text"].rstrip())


@machines.command()
def add(
    context: typer.Context, file: Annotated[Path, typer.Argument(metavar="MACHINE.toml")], json: Json = False
) -> None:
    """Check a machine file, and keep it under data/machines/."""
    result = workspace(context).add_machine(file)
    print_json(result) if json else say(f"The workspace knows it as {result['id']}.")


@machines.command()
def correct(
    context: typer.Context,
    name: Name,
    file: Annotated[Path, typer.Argument(metavar="CORRECTED.toml")],
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="A note for the history.")] = None,
    no_refit: Annotated[bool, typer.Option("--no-refit", help="Only move the datasets.")] = False,
    json: Json = False,
) -> None:
    """Move a machine's datasets to the corrected machine, and refit their families."""
    result = workspace(context).correct_machine(
        name,
        file,
        reason=reason,
        refit=not no_refit,
        progress=lambda family, done, total, step: typer.echo(f"{family}: {step}", err=True),
    )
    warn([*result["warnings"], *(warning for refit in result["refits"] for warning in refit["warnings"])])
    if json:
        print_json(result)
    else:
        print_table(["key", "was", "is"], [list(change.values()) for change in result["changes"]])
        for moved in result["datasets"]:
            say(f'"{moved["new"]}" replaces "{moved["old"]}" in {moved["family"]}.')
        for path in result["files"]:
            say(f"{path} now holds the corrected machine.")
        for refit in result["refits"]:
            print_state(refit, refit["new"])
    if not no_refit and len(result["refits"]) < len(result["families"]):
        raise typer.Exit(2)
