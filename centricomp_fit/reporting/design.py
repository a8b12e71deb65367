"""The design report."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.figure import Figure

from centricomp_fit.reporting import design_figures
from centricomp_fit.reporting.design_comparison import sections_figure, trade_figure
from centricomp_fit.reporting.design_islands import islands_figure
from centricomp_fit.reporting.design_tables import train_contours
from centricomp_fit.reporting.design_units import shown
from centricomp_fit.reporting.figures import embed
from centricomp_fit.reporting.maps import map_figure
from centricomp_fit.reporting.pages import number, render
from centricomp_fit.sizing import Design
from centricomp_fit.sizing.result import Table, words


def design_page(
    design: Design,
    summary: Mapping[str, Any],
    predicted_map: Table,
    system: str,
    files: Iterable[str],
    start: Design | None = None,
) -> str:
    """One self-contained page. `files` are the names of those that lie beside it.

    `start` is the design that this one was optimised from.
    """

    def value(name: str, given: Any) -> str:
        if isinstance(given, bool):
            return "yes" if given else ""
        return (
            given
            if isinstance(given, str)
            else number(given and shown(name, given, system)[0], 5 if name.endswith("pressure_ratio") else 4)
        )

    label, stages = design.compressor.label, []
    for index, sized in enumerate(design.stages):
        inlet, tip = (summary["triangles"][label(index, place)] for place in ("blade_inlet", "impeller_exit"))
        own = design_figures.method_figure(sized, system)
        stages.append(
            {
                "geometry": _image(design_figures.geometry_figure(sized, system), "The stage, to scale"),
                "flow": _image(design_figures.flow_figure(sized, inlet, tip, system), "The impeller's flow"),
                "method": own and _image(own, "The method's own curves"),
            }
        )
    train = len(stages) > 1 and design_figures.train_figure(train_contours(design), system)
    scale, unit = shown("mass_flow", 1.0, system)
    has_map = np.isfinite(predicted_map["polytropic_efficiency"]).any()
    point = {**summary["duty"], **summary["predicted"]}
    islands = has_map and islands_figure(predicted_map, point, (unit, scale))
    comparison = start and {
        "sections": embed(sections_figure(start, design, system), "Both designs, to one scale"),
        "trade": _image(trade_figure(start, design, summary, system), "Efficiency against flow and range"),
    }
    return render(
        "design.html",
        design=summary,
        stages=stages,
        train=train and _image(train, "The train, to scale"),
        map=has_map and embed(map_figure(predicted_map, point, (unit, scale)), "The predicted map"),
        islands=islands and _image(islands, "Efficiency islands"),
        comparison=comparison,
        files=list(files),
        value=value,
        words=words,
        unit=lambda name: shown(name, 1.0, system)[1],
    )


def _image(figure: Figure, description: str) -> Markup:
    return embed(design_figures.with_legends_below(figure), description)
