"""The flags that put a machine on another duty, and the table of how similar that is to its test."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from centricomp_fit.cli.common import print_table
from centricomp_fit.results.designs import SimilarityCheck

AnyMachine = Annotated[
    Path | None,
    typer.Argument(metavar="[MACHINE.toml]", help="By default, the machine that --models was fitted to."),
]
InletPressure = Annotated[str | None, typer.Option(metavar="VALUE", help='Another one, as "4.5 bar".')]
InletTemperature = Annotated[str | None, typer.Option(metavar="VALUE", help='Another one, as "35 degC".')]
Gas = Annotated[
    str | None,
    typer.Option(
        "--gas", metavar="GAS", help='Another: a fluid, "methane=92, ethane=8", or a .toml file with a gas.'
    ),
]
TipWidth = Annotated[
    str | None,
    typer.Option(metavar="VALUE", help="The first impeller's, to correct curves for Reynolds number."),
]


def gas_source(gas: str | None) -> str | Path | None:
    return Path(gas) if gas and gas.lower().endswith(".toml") else gas


def print_similarity(checks: Sequence[SimilarityCheck]) -> None:
    """Nothing is printed for a duty that is the test itself."""
    rows, differs = [], False
    for check in checks:
        same, sign = (0, "−") if check["check"] == "mach_number" else (1, "/")
        name = f"{check['check'].replace('_', ' ').capitalize()}, test {sign} duty"
        if check["lowest"] is None or check["highest"] is None or not check["limits"]:
            rows.append([name, "unknown", "", ""])
            continue
        ends = (check["lowest"], check["highest"])
        differs |= any(abs(end - same) > 1e-3 for end in ends)
        found, allowed = (
            " to ".join(dict.fromkeys(f"{x:z.3f}" for x in pair)) for pair in (ends, check["limits"])
        )
        rows.append([name, found, allowed, f"{check['failed']} of {check['points']}"])
    if differs:
        print_table(
            ["check", "value", "allowed", "points outside"], rows, "Similarity to the test, by ASME PTC 10"
        )
