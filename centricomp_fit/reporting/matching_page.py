"""The matching page: each element's operating range, drawn on its loss curve."""

from typing import Any

import numpy as np
from markupsafe import Markup

from centricomp_fit.correlations import INPUTS
from centricomp_fit.reporting.figures import ALERT, FIT, GREY, INK, embed, panels
from centricomp_fit.reporting.maps import RPM
from centricomp_fit.reporting.pages import render
from centricomp_fit.results.designs import Matched
from centricomp_fit.studies.matching import ElementMatch, Matching


def matching_page(matching: Matching, summary: Matched) -> str:
    figures = [
        _stage_figure([element for element in matching.elements if element.stage == index])
        for index in range(len(matching.compressor.stages))
    ]
    return render("matching.html", match=summary, figures=figures, inputs=INPUTS, rpm=RPM)


def _stage_figure(elements: list[ElementMatch]) -> Markup:
    figure, axes = panels(len(elements), width=11.0, height=3.3)
    for element, plot in zip(elements, axes, strict=True):
        _draw(plot, element)
        plot.set_position(plot.get_position().shrunk(1, 0.88))  # room for the legend
    figure.legend(*axes[0].get_legend_handles_labels(), loc="upper center", ncols=7)
    return embed(
        figure, f"The operating range of each element of stage {elements[0].stage + 1} on its loss curve"
    )


def _draw(plot: Any, element: ElementMatch) -> None:
    (x, zeta), known = element.line, np.linspace(*element.known_range, 100)
    shown = np.concatenate([known, x, [element.position]])
    whole = np.linspace(shown.min(), shown.max(), 150)
    plot.plot(known, element.curve(known), color=INK, linewidth=1, label="loss curve")
    plot.plot(whole, element.curve(whole), ":", color=GREY, zorder=1, label="beyond its range")
    plot.plot(x, zeta, color=FIT, linewidth=5, alpha=0.4, solid_capstyle="butt", label="operating range")
    plot.plot(x[0], zeta[0], "s", color=FIT, markersize=6, label="surge")
    plot.plot(x[-1], zeta[-1], "^", color=FIT, markersize=7, label="choke")
    plot.plot(element.position, element.curve(element.position), "o", color=ALERT, markersize=7, label="duty")
    plot.plot(element.minimum, element.curve(element.minimum), "|", color=INK, markersize=14, label="minimum")
    quantity = INPUTS[element.input]
    plot.set_title(element.element.replace("_", " ").capitalize() + ", ζ")
    plot.set_xlabel(quantity.label + (f" [{quantity.unit}]" if quantity.unit else ""))
    plot.set_ylim(bottom=0)
