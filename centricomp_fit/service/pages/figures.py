"""Plots of rows as they are: those of an upload, and those of a dataset with their errors."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from centricomp_fit.reporting.figures import ALERT, COLOURS, FIT, GREY, INK, colour, embed, panels
from centricomp_fit.reporting.fit_figures import MOST_POINTS
from centricomp_fit.reporting.pages import number

SPEED_GAP = 0.015  # the share by which the speeds of two lines differ at least
NUMBERED = 3  # the largest errors of a panel carry their row's number
PLOTTED = (  # the measured quantities in the order of their use to the eye: a rise, then an efficiency
    (
        "pressure_ratio",
        "outlet_total_pressure",
        "polytropic_head",
        "isentropic_head",
        "head_coefficient",
        "total_to_static_pressure_ratio",
        "outlet_static_pressure",
    ),
    (
        "isentropic_efficiency",
        "polytropic_efficiency",
        "total_to_static_efficiency",
        "outlet_total_temperature",
        "power",
    ),
)


def first_of_each(present: Sequence[str]) -> list[str]:
    return [name for names in PLOTTED for name in [name for name in names if name in present][:1]]


def speed_groups(speeds: pd.Series, unit: str) -> pd.Series:
    """A label for each row: the mean speed of its line.

    >>> speed_groups(pd.Series([9990.0, 12000.0, 10010.0]), "rpm").tolist()
    ['10,000 rpm', '12,000 rpm', '10,000 rpm']
    """
    ordered = speeds.sort_values()
    means = ordered.groupby((ordered.diff() > SPEED_GAP * ordered).cumsum()).transform("mean")
    return means.reindex(speeds.index).map(lambda mean: f"{number(mean)} {unit}".strip())


def rows_plot(table: pd.DataFrame, x: str, ys: Sequence[str], errors: Sequence[str] = ()) -> Markup:
    """A panel for each column of `ys` and `errors`. Columns are named as their axes are.

    The column `group` colours the rows, `excluded` crosses them out, and `row` numbers the largest errors.
    """
    count = len(ys) + len(errors)
    lines = (count + 1) // 2
    figure, axes = panels(min(count, 2), lines, height=0.5 + 2.9 * lines)
    groups = [key for key in table["group"].unique() if isinstance(key, str)] if "group" in table else []
    left_out = table["excluded"].notna() if "excluded" in table else pd.Series(False, table.index)
    used = table[~left_out]
    used = used[:: len(used) // MOST_POINTS + 1]
    for panel, y in zip(axes, [*ys, *errors], strict=False):
        if 1 < len(groups) <= len(COLOURS):
            for index, group in enumerate(groups):
                own = used[used["group"] == group]
                panel.plot(own[x], own[y], "o", color=colour(index), label=f" {group[:40]}")
            rest = used[~used["group"].isin(groups)]
            panel.plot(rest[x], rest[y], "o", color=GREY)
        else:
            panel.plot(used[x], used[y], "o", color=FIT)
        if y in errors:
            panel.axhline(0, color=GREY, linewidth=1)
            _number_largest(panel, table, x, y)
        if len(crossed := table[left_out][:MOST_POINTS]):
            panel.plot(crossed[x], crossed[y], "x", color=ALERT, ms=7, label="excluded")
        panel.set(xlabel=x[:70], ylabel=y[:50])
        panel.ticklabel_format(useOffset=False)
    for spare in axes[count:]:
        spare.remove()
    handles, labels = axes[0].get_legend_handles_labels()
    if handles:
        figure.legend(
            handles, labels, loc="upper center", ncols=9, columnspacing=0.6, handletextpad=0, borderpad=0
        )
    return embed(figure, f"{', '.join([*ys, *errors])}, over {x}")


def _number_largest(panel: Any, table: pd.DataFrame, x: str, y: str) -> None:
    for index in np.abs(table[y].dropna()).nlargest(NUMBERED).index:
        place = (table.at[index, x], table.at[index, y])
        panel.annotate(
            f"row {table.at[index, 'row']}", place, (5, 2), textcoords="offset points", color=INK, size=8
        )
