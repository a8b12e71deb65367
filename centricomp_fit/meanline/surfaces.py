"""What the mechanisms see of a stage beyond its flow areas: passages, metal, gaps and finish."""

from dataclasses import dataclass

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.machine import ReturnChannel, Stage, Volute
from centricomp_fit.meanline.geometry import Geometry, given, sin

DEFAULT_VANES, DEFAULT_RETURN_VANES, DEFAULT_CONE_AREA_RATIO = 17, 16, 2.0
CASTING = 4.0  # a volute or a return channel is this many times as rough as a machined wall
# Between straight, thin vanes the throat lies half a pitch angle steeper than the leading edge. Curved or
# thick ones keep this share of that.
THROAT_OPENING = 0.2
LEAST_OPENING = 0.15  # of the pitch, however many and thick the blades are


def default_clearance(diameter: Array) -> Array:
    """0.34 mm at 400 mm, and never under 0.1 mm."""
    return 1e-4 + 6e-4 * diameter


def default_thickness(diameter: Array) -> Array:
    """2.2 mm at 400 mm, and never under 0.2 mm."""
    return 2e-4 + 5e-3 * diameter


def default_roughness(diameter: Array) -> Array:
    """As sand grain: 2 µm at 400 mm."""
    return 2e-6 * np.sqrt(diameter / 0.4)


@dataclass(frozen=True)
class Row:
    """The passage between two blades or vanes. `assumed` is 1 where the file gives no throat."""

    count: Array
    length: Array
    hydraulic_diameter: Array
    roughness: Array
    throat: Array
    throat_angle: Array
    assumed: float
    inlet_metal: Array  # the share of the inlet that the edges block
    exit_opening: Array  # the share of the exit that is free of metal
    divergence_angle: Array


@dataclass(frozen=True)
class Surfaces:
    blades: Row
    shroud_radius: Array  # of the leading edge
    clearance: Array  # over the blades of an open impeller, and otherwise in the eye's seal
    wall_roughness: Array
    vanes: Row | None
    exit_roughness: Array
    return_vanes: Row | None
    r6: Array
    outlet_area: Array  # None where the stage ends at the diffuser's exit, with its swirl


def _row(
    radii: tuple[Array, Array],
    widths: tuple[Array, Array],
    angles: tuple[Array, Array],
    counts: tuple[Array, Array],
    thickness: Array,
    length: Array,
    roughness: Array,
    throat: Array = None,
    opening_angle: Array = 0.0,
) -> Row:
    """Each pair is for the inlet and the exit. A blade has half its thickness at both."""
    pitches = [2 * np.pi * r * sin(angle) / n for r, angle, n in zip(radii, angles, counts, strict=True)]
    gaps = [np.maximum(pitch - thickness / 2, LEAST_OPENING * pitch) for pitch in pitches]
    area = given(throat, counts[0] * gaps[0] * widths[0] * sin(angles[0] + opening_angle) / sin(angles[0]))
    opening = counts[1] * gaps[1] * widths[1] - area
    return Row(
        count=counts[0],
        length=length,
        hydraulic_diameter=sum(gap * b / (gap + b) for gap, b in zip(gaps, widths, strict=True)),
        roughness=roughness,
        throat=area,
        throat_angle=np.degrees(np.arcsin(np.minimum(area / (2 * np.pi * radii[0] * widths[0]), 1))),
        assumed=float(throat is None),
        inlet_metal=1 - gaps[0] / pitches[0],
        exit_opening=gaps[1] / pitches[1],
        divergence_angle=2 * np.degrees(np.arctan(opening / (sum(counts) * widths[0] * length))),
    )


def surfaces_of(stage: Stage, g: Geometry) -> Surfaces:
    impeller, diffuser, last = stage.impeller, stage.diffuser, stage.exit
    d2 = impeller.exit_diameter
    roughness = given(impeller.roughness, default_roughness(d2))
    wall_roughness = given(diffuser.roughness, roughness)
    exit_roughness = given(last.roughness if last else None, CASTING * wall_roughness)
    blades = _row(
        (g.r1, g.r2),
        (g.area1 / (2 * np.pi * g.r1), impeller.exit_width),
        (impeller.inlet_blade_angle, impeller.exit_blade_angle),
        (impeller.blades, impeller.blades + impeller.splitters),
        given(impeller.blade_thickness, default_thickness(d2)),
        g.blade_length,
        roughness,
        impeller.throat_area,
    )
    vanes = return_vanes = None
    if diffuser.inlet_vane_angle is not None and diffuser.exit_vane_angle is not None:
        angles, count = (
            (diffuser.inlet_vane_angle, diffuser.exit_vane_angle),
            given(diffuser.vanes, DEFAULT_VANES),
        )
        vanes = _row(
            (g.r3, g.r4),
            (g.b3, g.b4),
            angles,
            (count, count + diffuser.splitters),
            given(diffuser.vane_thickness, default_thickness(d2) / 2),
            np.maximum(g.r4 - g.r3, 0.01 * g.r3) / sin(sum(angles) / 2),
            wall_roughness,
            diffuser.throat_area,
            THROAT_OPENING * 180 / count,
        )
    shroud = np.maximum(given(impeller.inlet_shroud_diameter, 0.0) / 2, g.r1)
    r6, outlet_area = shroud, g.eye_area if last else None
    if isinstance(last, Volute):
        outlet_area = g.area4 * g.volute_tangent * given(last.cone_area_ratio, DEFAULT_CONE_AREA_RATIO)
    if isinstance(last, ReturnChannel):
        r6 = given(last.exit_diameter, 2 * shroud) / 2
        angles, count = (last.inlet_vane_angle, last.exit_vane_angle), given(last.vanes, DEFAULT_RETURN_VANES)
        length = np.maximum(g.r5 - r6, 0.01 * g.r5) / sin(sum(angles) / 2)
        widths = (g.b5, np.maximum(g.b5, g.eye_area / (2 * np.pi * r6)))
        return_vanes = _row((g.r5, r6), widths, angles, (count, count), 0.0, length, exit_roughness)
    clearance = given(impeller.tip_clearance, default_clearance(d2))
    if impeller.style == "covered":
        clearance = given(impeller.seal_clearance, clearance)
    return Surfaces(
        blades,
        shroud,
        clearance,
        wall_roughness,
        vanes,
        exit_roughness,
        return_vanes,
        r6,
        given(stage.outlet_area, outlet_area),
    )
