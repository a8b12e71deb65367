"""The `match` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from centricomp_fit.cli.common import Json, Models, group, print_json, print_table, say, warn, workspace

if TYPE_CHECKING:
    from centricomp_fit.results.designs import Advised, MatchedElement

app = group()
ADVICE_SHOWN = 8


def _duty_option(example: str) -> Any:
    return typer.Option(metavar="VALUE", help=f'Instead of the design point\'s, as "{example}".')


@app.command()
def match(
    context: typer.Context,
    machine: Annotated[Path, typer.Argument(metavar="MACHINE.toml")],
    models: Models = None,
    speed: Annotated[str | None, _duty_option("9500 rpm")] = None,
    mass_flow: Annotated[str | None, _duty_option("100 kg/s")] = None,
    inlet_total_pressure: Annotated[str | None, _duty_option("60 bar")] = None,
    inlet_total_temperature: Annotated[str | None, _duty_option("30 degC")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="M.toml", help="Write the machine with the first advice applied.")
    ] = None,
    report: Annotated[bool, typer.Option(help="Write a page under reports/matching/.")] = True,
    json: Json = False,
) -> None:
    """Show how well the elements are matched, and what to change."""
    result = workspace(context).match(
        machine,
        models=models,
        speed=speed,
        mass_flow=mass_flow,
        inlet_total_pressure=inlet_total_pressure,
        inlet_total_temperature=inlet_total_temperature,
        out=out,
        report=report,
    )
    warn(result["warnings"])
    if json:
        return print_json(result)
    say(
        f"{result['machine']} with {result['models']}: pressure ratio {result['pressure_ratio']:.4f}, "
        f"polytropic efficiency {result['polytropic_efficiency']:.4f}, {result['power'] / 1000:.1f} kW"
    )
    for name in ("surge", "choke"):
        flow, margin, cause = (result[name][key] for key in ("mass_flow", "margin", "text"))
        if result[name]["stage"] is None:
            say(f"Nothing chokes before the losses take all the head, at {flow:.4g} kg/s")
        else:
            say(f"{name.capitalize()} at {flow:.4g} kg/s (margin {100 * margin:.1f} %): {cause}")
    say()
    _print_elements(result["elements"])
    _print_advice(result["advice"])
    for label, key in (("Machine", "out"), ("Report", "report")):
        if key in result["paths"]:
            say(f"{label}: {result['paths'][key]}")


def _print_elements(elements: "list[MatchedElement]") -> None:
    rows = [
        [
            e["stage"],
            *(e[key].replace("_", " ") for key in ("element", "input")),
            *(f"{e[key]:z.2f}" for key in ("at_surge", "at_duty", "at_choke", "at_minimum")),
            f"{e['distance']:+z.2f}",
            f"{100 * e['excess_efficiency_loss']:.2f}",
        ]
        for e in elements
    ]
    headers = ["stage", "element", "input", "surge", "duty", "choke", "minimum", "distance", "cost [points]"]
    print_table(headers, rows, "Where each element runs on its loss curve; angles in degrees")


def _print_advice(advice: "list[Advised]") -> None:
    if not advice:
        return say("No single change of a width or an angle gains a hundredth of a point.")
    rows = [
        [one["text"], f"{100 * one['gain']:+.2f}", f"{one['pressure_ratio']:.4f}", "; ".join(one["cautions"])]
        for one in advice[:ADVICE_SHOWN]
    ]
    more = f" (the first {ADVICE_SHOWN} of {len(advice)})" if len(advice) > ADVICE_SHOWN else ""
    print_table(
        ["change", "gain [points]", "pressure ratio", "but"], rows, f"Advice, one change at a time{more}"
    )
