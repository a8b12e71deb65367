"""A design for other programs: DXF drawings for CAD, and point curves for CFD meshers."""

import io

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.reporting.design_outlines import Curves, front_view, return_view
from centricomp_fit.reporting.design_sections import SPANS, sections
from centricomp_fit.reporting.design_tables import train_contours
from centricomp_fit.reporting.design_units import shown
from centricomp_fit.sizing import Design
from centricomp_fit.sizing.result import SizedStage

INLET_DUCT = 0.25  # of the tip diameter: a mesher needs walls ahead of the blades


def dxf_files(design: Design, system: str) -> dict[str, str]:
    """The meridional section, and each stage's views along the axis. Each kind of curve has a layer."""
    views = {"meridional": {name: [curve @ [1, 1j]] for name, curve in train_contours(design).items()}}
    for index, sized in enumerate(design.stages):
        own = {"front_view": front_view(sized), "return_view": return_view(sized)}
        views |= {design.compressor.label(index, name): curves for name, curves in own.items() if curves}
    return {f"{name}.dxf": _dxf(curves, system) for name, curves in views.items()}


def _dxf(curves: Curves, system: str) -> str:
    from ezdxf import filemanagement, units  # slow to import

    scale, unit = shown("radius", 1.0, system)
    document = filemanagement.new(units=units.IN if unit == "in" else units.MM)
    for name, group in curves.items():
        document.layers.add(name)
        for curve in group:
            closed = bool(np.isclose(curve[0], curve[-1], rtol=0, atol=1e-9))
            points = np.round(curve[: len(curve) - closed] * scale, 5)
            document.modelspace().add_lwpolyline(
                zip(points.real, points.imag, strict=True),
                format="xy",
                close=closed,
                dxfattribs={"layer": name},
            )
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue()


def curve_files(design: Design, system: str) -> dict[str, str]:
    """Lines of x, y and z. A blade's file has a closed profile for each span, each after a comment line."""
    scale, files = shown("radius", 1.0, system)[0], dict[str, str]()
    for index, sized in enumerate(design.stages):
        own = {side: _lines(_wall(sized, side) * scale) for side in ("hub", "shroud")}
        for name, row in sections(sized).items():
            own[name] = "".join(
                f"# Profile {number} at {span:.0%}\n{_lines(loop * scale)}"
                for number, (span, loop) in enumerate(zip(SPANS, row.loops, strict=True), 1)
            )
        files |= {f"{design.compressor.label(index, name)}.curve": text for name, text in own.items()}
    return files


def _wall(sized: SizedStage, side: str) -> Array:
    """In the plane y = 0, from ahead of the eye to the end of the diffuser or the return channel."""
    contours = sized.sheet.contours
    parts = [
        contours[name]
        for part in ("impeller", "diffuser", "return")
        if (name := f"{part}_{side}") in contours
    ]
    ahead = [-INLET_DUCT * sized.stage.impeller.exit_diameter, parts[0][0, 1]]
    z, r = np.vstack([ahead, *parts]).T
    # A mesher lays a spline through the points, so a straight run needs many, and none may be repeated.
    distance = np.append(0, np.cumsum(np.hypot(np.diff(z), np.diff(r))))
    at = np.unique(np.round(distance / distance[-1], 6)) * distance[-1]
    pieces = np.ceil(np.diff(at) / (distance[-1] / 100)).astype(int)
    at = np.append(np.concatenate(list(map(_steps, at, at[1:], pieces))), at[-1])
    return np.column_stack([np.interp(at, distance, r), 0 * at, np.interp(at, distance, z)])


def _steps(start: float, end: float, count: int) -> Array:
    return np.linspace(start, end, count, endpoint=False)


def _lines(points: Array) -> str:
    return "".join(f"{x:.6f} {y:.6f} {z:.6f}\n" for x, y, z in points.round(6) + 0.0)
