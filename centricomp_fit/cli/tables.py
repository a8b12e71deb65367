"""The tables that several commands print about a version."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer

from centricomp_fit.cli.common import print_table, printable, say
from centricomp_fit.progress import JobProgress

if TYPE_CHECKING:
    from centricomp_fit.results.fits import CorrelationDetails, Errors, Validation


def _fixed(value: float | None, decimals: int, scale: float = 1.0) -> str:
    return "-" if value is None else f"{scale * value:.{decimals}f}"


def error_pair(errors: "Errors | None") -> str:
    """RMS errors as "pressure ratio in % / efficiency in points"; the head stands in for a missing ratio."""
    if not errors or not any(errors.values()):
        return "-"
    first = (
        _fixed(errors["pressure_ratio"], 2, 100)
        if errors["pressure_ratio"] is not None or errors["head"] is None
        else f"{_fixed(errors['head'], 2, 100)} (head)"
    )
    return f"{first} / {_fixed(errors['efficiency'], 2, 100)}"


def print_correlations(correlations: "dict[str, CorrelationDetails]", title: str | None = None) -> None:
    rows = [
        [
            name + (" (synthetic)" if c["synthetic"] else ""),
            c["points"],
            _fixed(c["r2"], 4),
            _fixed(c["left_out_r2"], 3),
            *("-" if c[key] is None else f"{c[key]:.2g}" for key in ("rmse", "left_out_rmse")),
            c["form"],
        ]
        for name, c in correlations.items()
    ]
    print_table(["correlation", "points", "R²", "left-out R²", "RMSE", "left-out RMSE", "form"], rows, title)
    reasons: dict[str, list[str]] = {}
    for name, c in correlations.items():
        if "r2" in c["reasons"]:
            reasons.setdefault(c["reasons"]["r2"], []).append(name)
    for reason, names in reasons.items():
        say(f"No R² for {', '.join(names)}: {reason}.\n")


def print_machines(validation: "Validation") -> None:
    if machines := validation["machines"]:
        unseen = any(m["impeller_left_out"] for m in machines)
        rows = [
            [
                m["machine"] + (" (synthetic)" if m["synthetic"] else ""),
                m["readings"],
                *map(
                    error_pair, (m["parent"], m["fitted"], m["left_out"], *[m["impeller_left_out"]] * unseen)
                ),
                _fixed(m["interval_coverage"], 0, 100),
                _fixed(m["worst_choke_flow_error"], 2, 100),
            ]
            for m in machines
        ]
        headers = [
            "machine",
            "readings",
            "parent",
            "fitted",
            "line left out",
            *["impeller left out"] * unseen,
            "in 90 % interval [%]",
            "worst choke flow [%]",
        ]
        print_table(headers, rows, "RMS error on the map: pressure ratio in % / efficiency in points")


def print_unusual(validation: "Validation", most: int = 12) -> None:
    entries = validation["unusual"]
    if entries:
        kinds = ("outlier", "influential")
        rows = [
            [e["dataset"], e["row"], e["of"], ", ".join(k for k in kinds if e.get(k)), f"{e['weight']:.2f}"]
            for e in entries[:most]
        ]
        more = f" (the first {most} of {len(entries)}; the report has all)" if len(entries) > most else ""
        print_table(
            ["dataset", "row", "in", "kind", "weight"], rows, f"Unusual points, all kept in the fit{more}"
        )


@contextmanager
def progress_lines() -> Iterator[JobProgress]:
    """A callback that shows a job's steps on standard error: a bar in a terminal, else lines."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda job, done, total, step: typer.echo(printable(f"{job}: {done}/{total} {step}"), err=True)
        return
    with Progress(
        BarColumn(),
        MofNCompleteColumn(),
        TextColumn("{task.description}", markup=False),
        console=console,
        transient=True,
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda job, done, total, step: bar.update(
            task, completed=done, total=total, description=printable(f"{job}: {step}")
        )
