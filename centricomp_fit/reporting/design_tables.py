"""A design's CSV files."""

import csv
import io

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.reporting.design_units import header, shown
from centricomp_fit.sizing import Design, summary
from centricomp_fit.sizing.result import Table

_MAP_COLUMNS = ("speed", "mass_flow", "volume_flow", "status", "polytropic_head", "power")
_MAP_RESULTS = ("pressure_ratio", "polytropic_efficiency", "isentropic_efficiency")


def train_contours(design: Design) -> dict[str, Array]:
    """Every stage's contours, each starting at the axial position where the one before it ends."""
    contours: dict[str, Array] = {}
    start = 0.0
    for index, sized in enumerate(design.stages):
        own = {name: curve + np.array([start, 0]) for name, curve in sized.sheet.contours.items()}
        contours |= {design.compressor.label(index, name): curve for name, curve in own.items()}
        start = max(curve[:, 0].max() for curve in own.values())
    return contours


def csv_files(design: Design, predicted_map: Table, system: str) -> dict[str, str]:
    """The text of each file, by its name."""
    outlines = {
        design.compressor.label(index, name): vanes.outline
        for index, sized in enumerate(design.stages)
        for name, vanes in sized.sheet.vanes.items()
    }
    tables = {"contours": _curves(train_contours(design), "axial_position", "radius")} | summary.tables(
        design
    )
    if outlines:
        tables["vanes"] = _curves(outlines, "x_position", "y_position")
    results = [f"{name}{end}" for name in _MAP_RESULTS for end in ("", "_low", "_high")]
    tables["map"] = {name: predicted_map[name] for name in (*_MAP_COLUMNS, *results) if name in predicted_map}
    return {f"{name}.csv": _text(table, system) for name, table in tables.items()}


def _curves(curves: dict[str, Array], first: str, second: str) -> Table:
    points = np.concatenate(list(curves.values()))
    names = np.repeat(list(curves), [len(curve) for curve in curves.values()])
    return {"curve": names, first: points[:, 0], second: points[:, 1]}


def _text(table: Table, system: str) -> str:
    def cell(value: object) -> object:
        if not isinstance(value, float):
            return value
        return f"{value:.8g}" if np.isfinite(value) else ""

    columns = [np.asarray(shown(name, column, system)[0]).tolist() for name, column in table.items()]
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(header(name, system) for name in table)
    writer.writerows(map(cell, row) for row in zip(*columns, strict=True))
    return stream.getvalue()
