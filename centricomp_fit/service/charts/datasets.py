"""A dataset's rows beside the fit, with their errors below. A click on a point ticks its row."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import Correlation
from centricomp_fit.reporting.figures import ALERT, COLOURS, FIT, GREY, colour
from centricomp_fit.reporting.pages import number
from centricomp_fit.service.charts.axes import Axes, has
from centricomp_fit.service.charts.chart import Chart, Panel, Series, Style
from centricomp_fit.service.charts.curves import CURVE_POINTS, curve
from centricomp_fit.service.charts.maps import lines, nearest_line, speed_keys
from centricomp_fit.workspace.corrected import Corrected

MOST_POINTS, MOST_NOTABLE = 2000, 200
ERRORS = ("residual", "fitted_head", "fitted_efficiency")
_RISES = ("pressure_ratio", "polytropic_head", "total_to_static_pressure_ratio")
_EFFICIENCIES = ("isentropic_efficiency", "polytropic_efficiency", "total_to_static_efficiency", "power")
_MARKS: dict[Style, str] = {"x": "excluded", "D": "marked as surge", "ring": "choked"}


def plotted_rows(rows: pd.DataFrame) -> pd.Index:
    """An even sample of a long dataset, with the rows that are marked and those with the largest errors."""
    index = rows.index[:: (len(rows) - 1) // MOST_POINTS + 1]
    for name in rows.columns.intersection(ERRORS):
        index = index.union(rows[name].astype(float).abs().nlargest(MOST_NOTABLE).index)
    for marked in (rows["excluded"].notna(), _flag(rows, "surge")):
        index = index.union(rows.index[marked][:MOST_NOTABLE])
    return index


def _flag(table: pd.DataFrame, name: str) -> Array:
    return table[name].eq(True).to_numpy(bool) if name in table else np.zeros(len(table), bool)


@dataclass(frozen=True)
class Rows:
    """The rows to plot, in the units that are shown, and the label of each column."""

    table: pd.DataFrame
    labels: Mapping[str, str]

    @cached_property
    def styles(self) -> Array:
        marked = [self.table["excluded"].notna(), _flag(self.table, "surge"), _flag(self.table, "choked")]
        return np.select(marked, list(_MARKS), "o")

    @cached_property
    def notes(self) -> Array:
        notes = []
        for row, style in zip(self.table.to_dict("records"), self.styles, strict=True):
            mark = f"excluded: {row['excluded'][:80]}" if style == "x" else _MARKS.get(style, "")
            values = [
                f"{label}: {cell[:60] if isinstance(cell, str) else number(cell)}"
                for key, label in self.labels.items()
                if not isinstance(cell := row[key], bool) and pd.notna(cell)
            ]
            notes.append("\n".join([f"row {row['row']}{', ' * bool(mark)}{mark}", *values]))
        return np.array(notes, object)

    def points(self, x: Array, y: Array, places: Array, names: list[str]) -> Iterator[Series]:
        """Coloured by their places in `names`, and grey at -1."""
        known = np.isfinite(x + y)
        for place, style in sorted(set(zip(places[known], self.styles[known], strict=True))):
            own = known & (places == place) & (self.styles == style)
            tint, name = (GREY, "") if place < 0 else (colour(place), names[place])
            tint, name = (ALERT, _MARKS["x"]) if style == "x" else (tint, name)
            yield Series(x[own], y[own], style, tint, name, self.notes[own], self.table["row"][own].tolist())

    def chart(self, name: str, panels: list[Panel], x: Array, places: Array, keys: list[Series]) -> Chart:
        """These panels, then one for each kind of error. `keys` are the legend's entries, by place."""
        for key in (key for key in ERRORS if key in self.labels):
            series = self.points(x, self.table[key].to_numpy(float), places, [one.name for one in keys])
            panels.append(Panel(panels[0].x_label, self.labels[key], list(series), has_zero_line=True))
        marks = [
            Series.key(text, s, ALERT if s == "x" else GREY) for s, text in _MARKS.items() if s in self.styles
        ]
        description = f"{', '.join(panel.y_label for panel in panels)}, over {panels[0].x_label}"
        legend = [key for key in keys[::-1] if key.name] + marks
        return Chart(description, name, panels, legend, 420 if len(panels) <= 2 else 300)


def readings_chart(rows: Rows, found: Corrected, name: str) -> Chart | None:
    """A rig's readings go over corrected mass flow, and a vendor's head over corrected volume flow."""
    readings = found.readings
    by_head = not found.machine.stages and has(readings, "polytropic_head") and _RISES[0] not in rows.labels
    rises = [key for key in _RISES[by_head:] if has(readings, key)]
    efficiencies = sorted(
        (key for key in _EFFICIENCIES if has(readings, key)),
        key=lambda key: key == "power" or key not in rows.labels,
    )
    flow = "volume_flow" if by_head else "mass_flow"
    axes = Axes(flow, (*rises[:1], *efficiencies[:1]))
    if not axes.ys:
        return None
    x, places = axes.shown(flow, readings[flow]), nearest_line(readings["speed"], np.array(found.speeds))
    keys = speed_keys({"speed": np.array(found.speeds)}, axes)[::-1]
    added = {f"corrected {axes.label(flow)}": x}
    added |= {axes.label(y): axes.shown(y, readings[y]) for y in axes.ys if y not in rows.labels}
    table = rows.table.assign(choked=readings["choked"], **added)
    rows = replace(rows, table=table, labels={label: label for label in added} | dict(rows.labels))
    panels = [Panel(next(iter(added)), axes.label(y)) for y in axes.ys]
    for panel, y in zip(panels, axes.ys, strict=True):
        if found.lines:
            styles = np.where(found.lines["status"] == "surge", ":", "-")
            fitted = lines(found.lines, axes, y, styles, speeds=np.array(found.speeds))
            panel.series += [replace(line, notes=()) for line in fitted]  # so that a hover finds the reading
        panel.series += rows.points(x, axes.shown(y, readings[y]), places, [key.name for key in keys])
    chart = rows.chart(name, panels, x, places, keys)
    if found.lines and "surge" in found.lines["status"]:
        chart.legend.append(Series.key("predicted in surge", ":", GREY))
    return chart


def points_chart(rows: Rows, stored: pd.DataFrame, along: str, fit: Correlation | None, name: str) -> Chart:
    """Loss points. `stored` has the same rows in SI. Each group has its own curve if other inputs matter."""
    groups = rows.table.get("group", pd.Series(np.nan, rows.table.index))
    places, names = pd.factorize(groups)
    if not 1 < len(names) <= len(COLOURS):
        places, names = np.zeros(len(groups), int), [""]
    keys = [Series.key(str(text)[:40], "o", colour(place)) for place, text in enumerate(names)]
    x, panel = rows.table[along].to_numpy(float), Panel(rows.labels.get(along, along), rows.labels["value"])
    if fit and along in fit.slot.inputs:
        others = [key for key in fit.inputs if key != along and key in stored and stored[key].notna().all()]
        by_group = bool(others) and len(keys) > 1
        for place in range(len(keys)) if by_group else [None]:
            own = stored[places == place] if by_group else stored
            span = np.linspace(own[along].min(), own[along].max(), CURVE_POINTS)
            inputs = {key: own[key].median() for key in others} | {along: span}
            look = (FIT, "fit, with its 90 % band") if place is None else (colour(place), keys[place].name)
            panel.series += curve(fit, inputs, along, "-", *look, hover=False)
    panel.series += rows.points(x, rows.table["value"].to_numpy(float), places, [key.name for key in keys])
    chart = rows.chart(name, [panel], x, places, keys)
    chart.legend += [
        Series.key(one.name, "-", FIT) for one in panel.series[:1] if one.name.startswith("fit, ")
    ]
    return chart
