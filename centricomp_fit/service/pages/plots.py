"""What the pages' plots need: the plotting library, and stills for a browser without JavaScript."""

from importlib.resources import files
from pathlib import Path

from fastapi import APIRouter, Request, Response
from fastapi.staticfiles import StaticFiles

from centricomp_fit.reporting.figures import svg_of
from centricomp_fit.service.charts.still import still_figure
from centricomp_fit.service.state import Served

router = APIRouter()


@router.get("/plots/plotly.min.js")
def library(request: Request) -> Response:
    """From the installed plotly package. A browser that has it already is told so."""
    path = Path(str(files("plotly") / "package_data" / "plotly.min.js"))
    return StaticFiles().file_response(path, path.stat(), request.scope)


@router.get("/plots/{key}.svg")
def still(service: Served, key: str) -> Response:
    return Response(svg_of(still_figure(service.gallery.chart(key))), media_type="image/svg+xml")
