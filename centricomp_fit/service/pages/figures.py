"""The plot of an upload's rows as they are."""

from collections.abc import Sequence

import pandas as pd
from markupsafe import Markup

from centricomp_fit.reporting.figures import COLOURS, FIT, GREY, colour, embed, panels
from centricomp_fit.reporting.fit_figures import MOST_POINTS
from centricomp_fit.reporting.pages import number

SPEED_GAP = 0.015  # the share by which the speeds of two lines differ at least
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


def rows_plot(table: pd.DataFrame, x: str, ys: Sequence[str]) -> Markup:
    """A panel for each of `ys`. Columns are named as their axes are, and `group` colours the rows."""
    lines = (len(ys) + 1) // 2
    figure, axes = panels(min(len(ys), 2), lines, height=0.5 + 2.9 * lines)
    groups = [key for key in table["group"].unique() if isinstance(key, str)] if "group" in table else []
    used = table[:: len(table) // MOST_POINTS + 1]
    for panel, y in zip(axes, ys, strict=False):
        if 1 < len(groups) <= len(COLOURS):
            for index, group in enumerate(groups):
                own = used[used["group"] == group]
                panel.plot(own[x], own[y], "o", color=colour(index), label=f" {group[:40]}")
            rest = used[~used["group"].isin(groups)]
            panel.plot(rest[x], rest[y], "o", color=GREY)
        else:
            panel.plot(used[x], used[y], "o", color=FIT)
        panel.set(xlabel=x[:70], ylabel=y[:50])
        panel.ticklabel_format(useOffset=False)
    for spare in axes[len(ys) :]:
        spare.remove()
    handles, labels = axes[0].get_legend_handles_labels()
    if handles:
        figure.legend(
            handles, labels, loc="upper center", ncols=9, columnspacing=0.6, handletextpad=0, borderpad=0
        )
    return embed(figure, f"{', '.join(ys)}, over {x}")
