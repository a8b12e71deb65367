"""What every command shares: its options, its workspace and its output. Imports here stay light."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

import centricomp_fit
from centricomp_fit.errors import InputError
from centricomp_fit.plain import plain

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI.")]
Models = Annotated[
    str | None, typer.Option(help="FAMILY, or FAMILY@N for one version. By default, the workspace's setting.")
]


def group(help_text: str | None = None) -> typer.Typer:
    """A group of commands. Help is plain text, because loading Rich would double the time of --help."""
    return typer.Typer(
        help=help_text, rich_markup_mode=None, add_completion=False, pretty_exceptions_enable=False
    )


def workspace(context: typer.Context) -> "centricomp_fit.Workspace":
    path: Path = context.obj
    if not path.is_dir():
        raise InputError(f'there is no such folder. Make a workspace with "init {path}".', file=path)
    return centricomp_fit.Workspace(path)


def print_json(content: Mapping[str, object]) -> None:
    typer.echo(json.dumps(plain(content), default=str))


def printable(text: object) -> str:
    """Users' text without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in str(text))


def say(text: str = "") -> None:
    typer.echo(printable(text))


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        typer.echo(f"Warning: {printable(message)}", err=True)


def cell(value: Any) -> str:
    """A value as a table shows it: five digits, and a dash for what is unknown."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.5g}"
    return printable(value)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[Any]], title: str | None = None) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header in headers:
        table.add_column(printable(header), overflow="fold")
    for row in rows:
        table.add_row(*map(cell, row))
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 200
    if title:
        say(title)
    console.print(table)
    say()
