"""A correlation's curve with its band, alone or beside that of another version."""

from collections.abc import Mapping

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import INPUTS, Correlation, ModelSet
from centricomp_fit.reporting.design_units import shown
from centricomp_fit.reporting.figures import COLOURS
from centricomp_fit.reporting.pages import number
from centricomp_fit.results.versions import CurveChange
from centricomp_fit.service.charts.chart import LINES, Chart, Panel, Series, Style
from centricomp_fit.sizing.result import words

CURVE_POINTS = 50


def curve(
    correlation: Correlation,
    inputs: Mapping[str, Array],
    along: str,
    style: Style,
    colour: str,
    name: str,
    *,
    hover: bool = True,
) -> list[Series]:
    """The 90 % band of the curve itself, if it has one, and the line."""
    inputs, x = correlation.completed(inputs), inputs[along]
    y, half = correlation(inputs) + 0 * x, correlation.band(inputs)
    widths = [""] * len(x) if half is None else [f" ± {number(value, 2)}" for value in half + 0 * x]
    notes = [
        f"{name}\n{INPUTS[along].label}: {number(a)}\n{words(correlation.slot.output)}: {number(b)}{width}"
        for a, b, width in zip(x, y, widths, strict=True)
    ]
    line = Series(x, y, style, colour, name, notes if hover else ())
    if half is None:
        return [line]
    return [Series.band(x, np.maximum(y - half, correlation.slot.floor), y + half, colour, name), line]


def both_curves(name: str, change: CurveChange, old: ModelSet, new: ModelSet, file_name: str) -> Chart:
    """An entry of a diff's `correlations`, at the inputs of that entry."""
    along, sides = change["input"], [(new, change["new"]), (old, change["old"])]
    present = [models.shown[name] for models, _ in sides if name in models.shown]
    first = next((one for one in present if one.statistics), present[0])
    inputs = first.completed({along: np.linspace(change["at"][0], change["at"][-1], CURVE_POINTS)})
    x_label = f"{INPUTS[along].label} [{INPUTS[along].unit or '–'}]"
    panel = Panel(x_label, f"{words(name)} [{shown(first.slot.output, 1.0, 'SI')[1] or '–'}]")
    legend = []
    for (models, values), style, colour in zip(sides, LINES, COLOURS, strict=False):
        if values is not None:
            panel.series += curve(models.shown[name], inputs, along, style, colour, models.name)
            legend.append(Series.key(models.name, style, colour))
    return Chart(f"{words(name)} in both versions", file_name, [panel], legend, 320)
