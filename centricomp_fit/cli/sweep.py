"""The `sweep` command."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from centricomp_fit.cli.common import Json, Models, group, print_json, print_table, say, warn, workspace
from centricomp_fit.cli.repeats import by_name
from centricomp_fit.cli.tables import progress_lines

app = group()


@app.command()
def sweep(
    context: typer.Context,
    machine: Annotated[Path, typer.Argument(metavar="MACHINE.toml")],
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=LOW:HIGH[:COUNT]", help='As "diffuser.inlet_width=12 mm:16 mm:5". May be repeated.'
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.parquet", help="By default reports/sweep.parquet.")
    ] = None,
    models: Models = None,
    samples: Annotated[
        int | None, typer.Option(help="This many random points, in place of the grid.")
    ] = None,
    seed: Annotated[int, typer.Option(help="Of the random points.")] = 0,
    jobs: Annotated[int | None, typer.Option(help="Processes to use. By default, all cores.")] = None,
    json: Json = False,
) -> None:
    """Run a grid or a random sample over duty and geometry, and plot efficiency against range."""
    parts = (text.partition("=") for text in vary)
    spans = by_name(((name.strip(), span.split(":")) for name, _, span in parts), "--vary")
    with progress_lines() as progress:
        result = workspace(context).sweep(
            machine,
            spans,
            out=out,
            models=models,
            samples=samples,
            seed=seed,
            jobs=jobs,
            progress=partial(progress, "sweep"),
        )
    warn(result["warnings"])
    if json:
        return print_json(result)
    counts = ", ".join(f"{count:,} {status}" for status, count in result["statuses"].items() if count)
    say(f"{result['points']:,} points with {result['models']}: {counts}.\n")
    if result["best"]:
        print_table(["quantity [SI]", "value"], result["best"].items(), "The most efficient point")
    say(f"Points: {result['out']}\nPlot: {result['plot']}")
