"""Camberlines: Aungier's blade angle distributions, and circular arcs. Angles are from tangential."""

from dataclasses import dataclass

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.meanline.geometry import sin, tan
from centricomp_fit.meanline.stations import Station
from centricomp_fit.sizing.contours import Channel, lengths
from centricomp_fit.sizing.result import Sheet, Table, Vanes

_HUB_PARAMETERS = np.linspace(1, -0.5, 16)[:, None]  # the K of eq. 14, whose most is 1
_RAKE_AIM = 0.8  # of the limit


@dataclass(frozen=True)
class Camber:
    """Blade angles along the hub and the shroud. `rake` and the hub parameter K are None for a 2-D blade."""

    channel: Channel
    hub: Array
    shroud: Array
    rake: float | None = None
    hub_parameter: float | None = None

    @property
    def length(self) -> float:
        """The length of the mean camberline."""
        distance = self.channel.blade_lines["mean"][0]
        return float(np.trapezoid(1 / sin((self.hub + self.shroud) / 2), distance))

    def table(self) -> Table:
        columns: Table = {}
        for name, angle in (("hub", self.hub), ("shroud", self.shroud)):
            distance, radius = self.channel.blade_lines[name]
            columns |= {
                f"{name}_meridional_fraction": distance / distance[-1],
                f"{name}_radius": radius,
                f"{name}_blade_angle": angle,
                f"{name}_wrap_angle": np.degrees(wrap(distance, radius, angle)),
            }
        return columns


def camber_sheet(camber: Camber) -> Sheet:
    """The contours and blade angles of an impeller."""
    sheet = Sheet(
        dimensions={"hub_inlet_blade_angle": camber.hub[0], "shroud_inlet_blade_angle": camber.shroud[0]},
        contours=camber.channel.contours(),
        tables={"blade_angles": camber.table()},
    )
    if camber.rake is not None and camber.hub_parameter is not None:
        sheet.dimensions |= {"leading_edge_rake": camber.rake, "trailing_edge_rake": -camber.rake}
        sheet.quantities["hub_angle_parameter"] = camber.hub_parameter
    return sheet


def wrap(distance: Array, radius: Array, angle: Array) -> Array:
    """The polar angle that a camberline has covered at each point, in radians."""
    rate = 1 / (radius * tan(angle))
    steps = (rate[..., 1:] + rate[..., :-1]) / 2 * np.diff(distance)
    return np.concatenate([np.zeros_like(steps[..., :1]), np.cumsum(steps, axis=-1)], axis=-1)


def shroud_angles(xi: Array, inlet: float, tip: float) -> Array:
    """Aungier, eq. 14."""
    return inlet + (tip - inlet) * xi**2 * (3 - 2 * xi)


def hub_angles(xi: Array, inlet: float, tip: float, k: Array) -> Array:
    """Aungier, eq. 14. K = 1 makes the blade meridional at mid-passage.

    >>> hub_angles(np.array([0, 0.5, 1]), 40.0, 60.0, 1.0).tolist()
    [40.0, 90.0, 60.0]
    """
    middle = 90 * k + (1 - k) * (tip + inlet) / 2
    a, b = -4 * (tip - 2 * middle + inlet), 11 * tip - 16 * middle + 5 * inlet
    return inlet + xi * (a + xi * (b + xi * (-6 * tip + 8 * middle - 2 * inlet)))


def twisted_blade(
    channel: Channel, inlet: tuple[float, float], tip: float, max_rake: float, k: float | None = None
) -> Camber:
    """A 3-D blade with these hub and shroud inlet angles, and equal and opposite rake at its two edges.

    K is the nearest to zero that holds the rake well within its limit.
    """
    (hub, hub_radius), (shroud, shroud_radius) = (channel.blade_lines[name] for name in ("hub", "shroud"))
    outer = shroud_angles(shroud / shroud[-1], inlet[1], tip)
    outer_wrap = wrap(shroud, shroud_radius, outer)[-1]
    mean_radius = channel.blade_lines["mean"][1]
    spans = channel.widths[channel.edge] / mean_radius[0] + channel.widths[-1] / mean_radius[-1]

    def inner(parameter: Array) -> Array:
        return np.maximum(hub_angles(hub / hub[-1], inlet[0], tip, parameter), 2.0)

    def lean(parameter: Array) -> Array:
        return (wrap(hub, hub_radius, inner(parameter))[..., -1] - outer_wrap) / spans

    if k is None:
        aim = tan(_RAKE_AIM * max_rake)
        most, least = np.interp([-aim, aim], lean(_HUB_PARAMETERS), _HUB_PARAMETERS[:, 0])
        k = float(min(max(0.0, least), most))
    return Camber(channel, inner(k), outer, float(np.degrees(np.arctan(lean(k)))), k)


def plane_blade(channel: Channel, inlet: float, tip: float) -> Camber:
    """A 2-D blade of axial elements on a circular arc, with these angles on the mean line."""

    def climb(name: str) -> Array:
        distance, radius = channel.blade_lines[name]
        return np.maximum(np.gradient(radius, distance), 0.02)

    mean_radius, mean_climb = channel.blade_lines["mean"][1], climb("mean")
    first, last = np.degrees(np.arctan(tan(np.array([inlet, tip])) * mean_climb[[0, -1]]))

    def along(name: str) -> Array:
        in_plane = arc_angles(channel.blade_lines[name][1], mean_radius[0], first, mean_radius[-1], last)
        return np.degrees(np.arctan2(sin(in_plane), sin(90 - in_plane) * climb(name)))

    return Camber(channel, along("hub"), along("shroud"))


def arc_curvature(r1: Array, beta1: Array, r2: Array, beta2: Array) -> Array:
    """One over the radius of the circular arc that has these angles at these radii."""
    return 2 * (r2 * sin(90 - beta2) - r1 * sin(90 - beta1)) / (r2**2 - r1**2)


def arc_angles(radius: Array, r1: Array, beta1: Array, r2: Array, beta2: Array) -> Array:
    """The angle of that arc at any radius."""
    cosine = (r1 * sin(90 - beta1) + arc_curvature(r1, beta1, r2, beta2) * (radius**2 - r1**2) / 2) / radius
    return np.degrees(np.arccos(np.minimum(np.maximum(cosine, -0.999), 0.999)))


def arc_length(r1: Array, beta1: Array, r2: Array, beta2: Array) -> Array:
    """The length of that arc.

    >>> round(float(arc_length(1.0, 90.0, 3.0, 90.0)), 6)
    2.0
    """
    # The chord makes equal angles with both ends, which fixes the polar angle between them.
    half_turn = np.arctan((r2 - r1) / (r2 + r1) / tan((beta1 + beta2) / 2))
    chord = np.sqrt((r2 - r1) ** 2 + 4 * r1 * r2 * np.sin(half_turn) ** 2)
    bend = np.radians(beta2 - beta1) / 2 - half_turn
    return chord / np.sinc(bend / np.pi)


def vane_gap(count: Array, r1: Array, beta1: Array, r2: Array, beta2: Array) -> Array:
    """The distance from a leading edge to the next vane's arc. Straight radial vanes have r sin(2π/Z):

    >>> round(float(vane_gap(12, 1.0, 90.0, 2.0, 90.0)), 6)
    0.5
    """
    curvature, chord = arc_curvature(r1, beta1, r2, beta2), 2 * r1 * sin(180 / count)
    twice = 2 * chord * sin(beta1 + 180 / count) - curvature * chord**2
    return twice / (1 + np.sqrt(np.abs(1 - curvature * twice)))


def vane_divergence(count: Array, r1: Array, beta1: Array, r2: Array, beta2: Array) -> Array:
    """The full angle of the passage between two such arcs: Aungier, eq. 23."""
    opening = np.pi * (r2 * sin(beta2) - r1 * sin(beta1))
    return 2 * np.degrees(np.arctan(opening / (count * arc_length(r1, beta1, r2, beta2))))


def vane_loading(inlet: tuple[Array, Station], outlet: tuple[Array, Station], length: Array) -> Array:
    """Aungier, eq. 24, from the radius and the flow at each end. `length` is that of all vanes together."""
    (r3, three), (r4, four) = inlet, outlet
    slowing = np.sqrt(2 * three.kinetic_energy) - np.sqrt(2 * four.kinetic_energy)
    return 2 * np.pi * (r3 * three.cu - r4 * four.cu) / (length * np.maximum(slowing, 1e-9))


def vane_lag(count: Array, r1: Array, beta1: Array, r2: Array, beta2: Array, length: Array) -> Array:
    """Howell's rule for a circular arc."""
    solidity = length * count / (np.pi * (r1 + r2))
    return (0.23 + (90 - beta2) / 500) * (beta2 - beta1) / np.sqrt(solidity)


def arc_vanes(
    count: int, start: tuple[float, float], end: tuple[float, float], thickness: float | tuple[float, float]
) -> Vanes:
    """Circular-arc vanes between two pairs of radius and angle.

    One thickness is the greatest of a NACA four-digit law. Two are the ends of a linear law.
    """
    radius = start[0] + (end[0] - start[0]) * np.linspace(0, 1, 41) ** 2
    polar = wrap(np.abs(radius - start[0]), radius, arc_angles(radius, *start, *end))
    line = radius[:, None] * np.column_stack([np.cos(polar), np.sin(polar)])
    x = lengths(line) / lengths(line)[-1]
    if isinstance(thickness, tuple):
        half = np.interp(x, [0, 1], thickness) / 2
    else:
        half = 5 * thickness * (0.2969 * np.sqrt(x) + np.polyval([-0.1015, 0.2843, -0.3516, -0.126, 0], x))
    heading = np.gradient(line, axis=0)
    side = (half / np.hypot(*heading.T))[:, None] * heading[:, ::-1] * [-1, 1]
    return Vanes(count, np.concatenate([line + side, (line - side)[::-1], (line + side)[:1]]))


def edge_angles(mean_angle: float, flow: tuple[float, float], span: float) -> tuple[float, float]:
    """Hub and shroud blade angles that vary linearly, with a quarter of the hub's incidence at the shroud.

    `flow` has the relative flow angles there, and `span` is the place of `mean_angle` between them.

    >>> edge_angles(35.0, (40.0, 20.0), 0.5)
    (48.0, 22.0)
    """
    incidence = (mean_angle - (1 - span) * flow[0] - span * flow[1]) / (1 - 0.75 * span)
    return flow[0] + incidence, flow[1] + incidence / 4
