"""The tables that several commands print about a version."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer

from centricomp_fit.cli.common import print_table, printable, say
from centricomp_fit.progress import JobProgress
from centricomp_fit.reporting.fit_text import (
    has_goodness,
    has_scores,
    missing_goodness,
    missing_scores,
    without_value,
)

if TYPE_CHECKING:
    from centricomp_fit.results.fits import CorrelationDetails, Errors, MachineScores, Validation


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


def print_scores(correlations: "dict[str, CorrelationDetails]", validation: "Validation") -> None:
    """What every fit leads with: R² on its machines and their errors, and then its correlations."""
    _print_goodness(validation["machines"])
    _print_machines(validation)
    _print_correlations(correlations)


def _print_goodness(machines: "list[MachineScores]") -> None:
    rows = []
    for m in filter(has_goodness, machines):
        found = m["goodness"].values()
        name = m["machine"] + (" (synthetic)" if m["synthetic"] else "")
        rows.append([name, "fitted", *(f"{_fixed(g['r2'], 4)} ({g['count']})" for g in found)])
        left_out = (f"{_fixed(g['left_out_r2'], 4)} ({g['left_out_count']})" for g in found)
        rows.append(["", "line left out", *left_out])
    if rows:
        print_table(["machine", "", "work", "head", "efficiency"], rows, "R² (and the readings behind it)")
    if reasons := missing_goodness(machines):
        say("\n".join(reasons) + "\n")


def _print_correlations(correlations: "dict[str, CorrelationDetails]") -> None:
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
        if has_scores(c)
    ]
    if rows:
        print_table(["correlation", "points", "R²", "left-out R²", "RMSE", "left-out RMSE", "form"], rows)
    for reason in missing_scores(correlations):
        say(f"{reason}\n")


def _print_machines(validation: "Validation") -> None:
    if machines := validation["machines"]:
        unseen = any(m["impeller_left_out"] for m in machines)
        surged = any(m.get("surge_flow_error") is not None for m in machines)
        rows = [
            [
                m["machine"] + (" (synthetic)" if m["synthetic"] else ""),
                m["readings"],
                *map(
                    error_pair, (m["parent"], m["fitted"], m["left_out"], *[m["impeller_left_out"]] * unseen)
                ),
                _fixed(m["interval_coverage"], 0, 100),
                _fixed(m["worst_choke_flow_error"], 2, 100),
                *[_fixed(m.get("surge_flow_error"), 1, 100)] * surged,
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
            *["surge flow [%]"] * surged,
        ]
        print_table(headers, rows, "RMS error on the map: pressure ratio in % / efficiency in points")
        for sentence in without_value(machines):
            say(f"{sentence}\n")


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
def progress_lines(*, every_step: bool = True) -> Iterator[JobProgress]:
    """A callback that shows a job's steps on standard error: a bar in a terminal, else lines.

    Without `every_step`, a job has one line, when it starts.
    """
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

    console = Console(stderr=True)
    if not console.is_terminal:
        started = set()

        def line(job: str, done: int, total: int, step: str) -> None:
            if every_step or job not in started:
                typer.echo(
                    printable(f"{job}: {done}/{total} {step}" if every_step else f"Refitting {job}"), err=True
                )
            started.add(job)

        yield line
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
