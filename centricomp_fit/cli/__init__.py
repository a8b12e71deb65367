"""The `centricomp-fit` command. Each module here adds the commands of one topic."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from centricomp_fit import __version__
from centricomp_fit.cli import (
    data,
    design,
    exports,
    fitting,
    job,
    machines,
    matching,
    models,
    predict,
    serve,
    suggest,
    sweep,
)
from centricomp_fit.cli.common import group, print_json, printable
from centricomp_fit.cli.repeats import refuse_repeats
from centricomp_fit.errors import InputError

app = group()
for topic in (
    job,
    data,
    machines,
    fitting,
    models,
    predict,
    suggest,
    sweep,
    design,
    matching,
    exports,
    serve,
):
    app.add_typer(topic.app)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"centricomp-fit {__version__}")
        raise typer.Exit


@app.callback(no_args_is_help=True)
def _options(
    context: typer.Context,
    directory: Annotated[Path, typer.Option("-C", metavar="DIR", help="The workspace.")] = Path(),
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Refit centrifugal compressor correlations from test data, and size and analyse stages with them.

    Start with "init DIR", then "-C DIR run".
    """
    context.obj = directory


def _reordered(arguments: list[str]) -> list[str]:
    """Let -C and --json stand anywhere on the line."""
    rest = [argument for argument in arguments if argument != "--json"]
    tail = ["--json"] if len(rest) < len(arguments) else []
    front = []
    while "-C" in rest[:-1]:
        at = rest.index("-C")
        front += rest[at : at + 2]
        del rest[at : at + 2]
    return front + rest + tail


def main(arguments: list[str] | None = None) -> None:
    """Run a command. The exit status is 0 when done, 2 for bad input and 1 for anything else."""
    arguments = _reordered(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy console has no ζ or φ
    try:
        command = typer.main.get_command(app)
        refuse_repeats(command, arguments)
        command(arguments, prog_name="centricomp-fit")
    except (InputError, OSError) as error:
        typer.echo(f"Error: {printable(error)}", err=True)
        if "--json" in arguments:
            print_json({"error": str(error), "faults": [vars(f) for f in getattr(error, "faults", [])]})
        sys.exit(2 if isinstance(error, InputError) else 1)
