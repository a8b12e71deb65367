"""Predicted maps, with readings, an operating point or a second map laid over them."""

from collections.abc import Iterator, Mapping
from itertools import groupby, pairwise

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.reporting.figures import ALERT, GREY, INK, colour
from centricomp_fit.reporting.maps import MOST_SPEEDS_NAMED, line_styles, speed_lines
from centricomp_fit.service.charts.axes import Axes, Columns, has
from centricomp_fit.service.charts.chart import LINES, Chart, Panel, Series, Style

SAME_LINE = 0.02  # the share of its speed within which a reading takes a line's colour
EFFICIENCY_SHOWN = (0.3, 0.08)  # below and above the best: towards choke it falls out of sight
SURGE, SURGE_BAND, READINGS = "surge line", "its 90 % interval", "readings"
_MEANINGS: dict[Style, str] = {"--": "untested", ":": "in surge"}


def map_chart(
    columns: Columns,
    axes: Axes,
    file_name: str,
    *,
    readings: Columns | None = None,
    point: Columns | None = None,
) -> Chart:
    styles = line_styles(columns)
    chart = Chart("The predicted map", file_name, panels_of(columns, axes), speed_keys(columns, axes), 460)
    chart.legend += [Series.key(name, style, GREY) for style, name in _MEANINGS.items() if style in styles]
    for panel, y in zip(chart.panels, axes.ys, strict=True):
        panel.series += lines(columns, axes, y, styles)
    _add_surge(chart, columns, axes)
    _add_readings(chart, columns, readings, axes)
    if point is not None and any(has(point, y) for y in axes.ys):
        notes = [f"operating point\n{axes.described(point, ('speed', axes.x, *axes.ys))[0]}"]
        for panel, y in zip(chart.panels, axes.ys, strict=True):
            place = axes.shown(axes.x, point[axes.x]), axes.shown(y, point[y])
            panel.series.append(Series(*place, "*", INK, "operating point", notes))
        chart.legend.append(Series.key("operating point", "*", INK))
    return chart


def overlaid_maps(maps: Mapping[str, Columns], axes: Axes, file_name: str, readings: Columns | None) -> Chart:
    """One or two maps at the same speeds, by version. The first is solid with its bands, the other dashed."""
    first = next(iter(maps.values()))
    chart = Chart("Both maps", file_name, panels_of(first, axes), speed_keys(first, axes), 460)
    for (name, columns), style in zip(maps.items(), LINES, strict=False):
        styles = np.full(len(columns["speed"]), style)
        stable = {key: values[columns["status"] != "surge"] for key, values in columns.items()}
        for panel, y in zip(chart.panels, axes.ys, strict=True):
            drawn = lines(stable, axes, y, styles, heading=name, speeds=np.unique(first["speed"]))
            panel.series += [one for one in drawn if columns is first or one.style != "band"]
        chart.legend.append(Series.key(name, style, INK))
    _add_readings(chart, first, readings, axes)
    return chart


def panels_of(columns: Columns, axes: Axes) -> list[Panel]:
    panels = [Panel(axes.label(axes.x), axes.label(y)) for y in axes.ys]
    for panel, y in zip(panels, axes.ys, strict=True):
        if y.endswith("efficiency") and has(columns, y):
            (below, above), best = EFFICIENCY_SHOWN, float(np.nanmax(columns[y]))
            panel.y_range = (best - below, best + above) if np.nanmin(columns[y]) < best - below else None
    return panels


def speed_keys(columns: Columns, axes: Axes) -> list[Series]:
    """The highest first, as the lines lie."""
    names = list(enumerate(axes.texts("speed", np.unique(columns["speed"]))))
    step = (len(names) - 1) // MOST_SPEEDS_NAMED + 1
    return [Series.key(name, "-", colour(index)) for index, name in names[::step][::-1]]


def lines(
    columns: Columns, axes: Axes, y: str, styles: Array, *, heading: str = "", speeds: Array = None
) -> Iterator[Series]:
    """Each speed line in pieces of one style, with its band. A line's place in `speeds` is its colour."""
    if not has(columns, y):
        return
    speeds = np.unique(columns["speed"]) if speeds is None else speeds
    xs, ys = axes.shown(axes.x, columns[axes.x]), axes.shown(y, columns[y])
    values = axes.described(columns, ("speed", axes.x, *axes.ys))
    notes = [
        f"{heading or 'predicted'}{'' if status == 'ok' else f' ({status})'}\n{text}"
        for status, text in zip(columns["status"], values, strict=True)
    ]
    for rows in speed_lines(columns):
        speed = columns["speed"][rows[:1]]
        tint, name = colour(int(np.searchsorted(speeds, speed[0]))), axes.texts("speed", speed)[0]
        if f"{y}_low" in columns:
            low, high = (axes.shown(y, columns[f"{y}_{end}"][rows]) for end in ("low", "high"))
            yield Series.band(xs[rows], low, high, tint, name)
        first = 0
        for style, steps in groupby(max(pair, key=LINES.index) for pair in pairwise(styles[rows])):
            part = rows[first : (first := first + len(list(steps))) + 1]
            yield Series(xs[part], ys[part], style, tint, name, [notes[row] for row in part])


def nearest_line(speeds: Array, of_lines: Array) -> Array:
    """The place of each speed among those of the lines, and -1 for one that is on none."""
    distances = np.abs(speeds[:, None] / of_lines - 1)
    return np.where(distances.min(axis=1) < SAME_LINE, distances.argmin(axis=1), -1)


def _add_surge(chart: Chart, columns: Columns, axes: Axes) -> None:
    """On the first panel. Along a line, every kind of flow is in proportion to the mass flow."""
    values, mass = axes.shown(axes.ys[0], columns[axes.ys[0]]), columns["mass_flow"]
    known = [own for rows in speed_lines(columns) if len(own := rows[np.isfinite(values[rows])])]
    if not known:
        return
    firsts = [rows[0] for rows in known]
    heights = np.array([np.interp(columns["surge_mass_flow"][r[0]], mass[r], values[r]) for r in known])
    ends = {"speed": columns["speed"][firsts]} | {
        axes.x + end: (columns[f"surge_mass_flow{end}"] * columns[axes.x] / mass)[firsts]
        for end in ("", "_low", "_high")
        if f"surge_mass_flow{end}" in columns
    }
    notes = [f"surge\n{text}" for text in axes.described(ends, ("speed", axes.x))]
    style: Style = "-" if len(known) > 1 else "D"
    series = [Series(axes.shown(axes.x, ends[axes.x]), heights, style, INK, SURGE, notes)]
    chart.legend.append(Series.key(SURGE, style, INK))
    if f"{axes.x}_low" in ends:
        low, high = (axes.shown(axes.x, ends[f"{axes.x}_{end}"]) for end in ("low", "high"))
        style = "band" if len(known) > 1 else "-"
        series.append(Series(np.r_[low, high[::-1]], np.r_[heights, heights[::-1]], style, ALERT, SURGE_BAND))
        chart.legend.append(Series.key(SURGE_BAND, style, ALERT))
    chart.panels[0].series += series


def _add_readings(chart: Chart, columns: Columns, readings: Columns | None, axes: Axes) -> None:
    """Each has the colour of the line that it is on, and is grey if that line is not drawn."""
    if readings is None or not any(has(readings, y) for y in axes.ys):
        return
    places = nearest_line(readings["speed"], np.unique(columns["speed"]))
    values = axes.described(readings, ("speed", axes.x, *axes.ys))
    notes = np.array(
        [
            f"row {row} of {dataset[:60]} ({origin})\n{text}"
            for row, dataset, origin, text in zip(
                readings["row"], readings["dataset"], readings["origin"], values, strict=True
            )
        ]
    )
    name = f"{', '.join(sorted(set(readings['origin'])))} {READINGS}"
    for panel, y in zip(chart.panels, axes.ys, strict=True):
        for place in np.unique(places) if has(readings, y) else ():
            own = places == place
            at = axes.shown(axes.x, readings[axes.x][own]), axes.shown(y, readings[y][own])
            panel.series.append(
                Series(*at, "o", GREY if place < 0 else colour(place), name, list(notes[own]))
            )
    chart.legend.append(Series.key(name, "o", GREY))
