"""The impeller's meridional passage, as Aungier constructs it. Points are (axial position, radius)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from centricomp_fit.arrays import Array
from centricomp_fit.errors import InputError

EYE_POINTS, BLADE_POINTS = 12, 41
SHORTEST_EXTENSION = 0.05  # of the hub's length: a shorter straight end is not repeated on the shroud
LEAST_RISE = 0.2  # of the shroud's rise through the bend, halfway round it


def lengths(curve: Array) -> Array:
    """The distance along a curve to each of its points."""
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(curve, axis=0).T))])


def arc(centre: tuple[float, float], axes: tuple[float, float], start: float, end: float) -> Array:
    """Part of an ellipse, between two angles in degrees from the first axis."""
    angle = np.radians(np.linspace(start, end, 49))
    return np.column_stack([centre[0] + axes[0] * np.cos(angle), centre[1] + axes[1] * np.sin(angle)])


@dataclass(frozen=True)
class Hub:
    """The largest circular arc from an axial eye to the tip, with a straight part at one end.

    `lead` and `length` are the distances from the eye to the arc and to the tip. `turn` is in radians.
    """

    eye_radius: float
    radius: float
    turn: float
    lead: float
    length: float

    @classmethod
    def to_tip(cls, eye_radius: float, axial_length: float, r2: float, b2: float, slope: float) -> "Hub":
        turn = np.radians(slope)
        rise = r2 - b2 / 2 * np.cos(turn) - eye_radius
        before, after = axial_length - rise / np.tan(turn), rise / np.sin(turn)
        if not min(before, after) > 0:
            raise InputError(
                "No hub contour joins eye and tip. Raise axial_length or exit_slope, or shrink the hub."
            )
        tangent = min(before, after)
        radius = tangent / np.tan(turn / 2)
        return cls(eye_radius, radius, turn, before - tangent, before + after - 2 * tangent + radius * turn)

    def round_bend(self, share: float) -> float:
        """The distance from the eye to this share of the arc."""
        return self.lead + share * self.radius * self.turn

    def slope(self, distance: Array) -> Array:
        return np.minimum(np.maximum((distance - self.lead) / self.radius, 0), self.turn)

    def point(self, distance: Array, offset: Array = 0.0) -> Array:
        """A point of the hub, or one that lies `offset` along its normal."""
        slope, beyond = self.slope(distance), np.maximum(distance - self.round_bend(1), 0)
        inner = self.radius - offset
        z = np.minimum(distance, self.lead) + inner * np.sin(slope) + beyond * np.cos(slope)
        r = self.eye_radius + self.radius - inner * np.cos(slope) + beyond * np.sin(slope)
        return np.array([z, r]).T

    def width(self, distance: float, area: float) -> float:
        """The width along the normal that gives this flow area."""
        r = self.point(distance)[1]
        return area / np.pi / (r + np.sqrt(r * r + area / np.pi * np.cos(self.slope(distance))))

    def area(self, distance: float, width: float) -> float:
        return 2 * np.pi * self.point(distance, width / 2)[1] * width


@dataclass(frozen=True)
class Channel:
    """Hub and shroud, point for point across the passage. The blades start at the point `edge`."""

    hub: Array
    shroud: Array
    edge: int

    @cached_property
    def blade_lines(self) -> dict[str, tuple[Array, Array]]:
        """For the hub, mean and shroud lines: the distance from the leading edge, and the radius."""
        lines = {"hub": self.hub, "mean": (self.hub + self.shroud) / 2, "shroud": self.shroud}
        return {name: (lengths(line[self.edge :]), line[self.edge :, 1]) for name, line in lines.items()}

    @cached_property
    def widths(self) -> Array:
        return np.hypot(*(self.shroud - self.hub).T)

    @property
    def curvature(self) -> float:
        """The width over the mean line's radius of curvature, averaged along the passage."""
        steps = np.diff((self.hub + self.shroud) / 2, axis=0)
        turning = np.abs(np.diff(np.arctan2(steps[:, 1], steps[:, 0])))
        return float((self.widths[1:-1] * turning).sum() / np.hypot(*steps.T).sum())

    def contours(self) -> dict[str, Array]:
        return {
            "impeller_hub": self.hub,
            "impeller_shroud": self.shroud,
            "leading_edge": np.array([self.hub[self.edge], self.shroud[self.edge]]),
            "trailing_edge": np.array([self.hub[-1], self.shroud[-1]]),
        }


def channel(hub: Hub, eye_area: float, b2: float, edge: float = 0.0, edge_area: float = 0.0) -> Channel:
    """The passage whose area runs linearly from the leading edge to the tip.

    `edge` is the leading edge's distance from the eye. The shroud is a cubic spline through three
    points, of which the second is the leading edge, or the middle of the bend if the blades start at the eye.
    """
    middle, end = edge or hub.round_bend(0.5), hub.round_bend(1)
    if end > (1 - SHORTEST_EXTENSION) * hub.length:
        end = hub.length
    areas = [edge_area or eye_area, hub.area(hub.length, b2)]
    widths = [hub.width(at, float(np.interp(at, [edge, hub.length], areas))) for at in (middle, end)]
    eye, second, third = map(hub.point, (0.0, middle, end), (hub.width(0.0, eye_area), *widths))
    tip = hub.point(hub.length, b2)
    if not edge:  # a linear area could take the shroud inside the eye, and is then given up here
        lowest = eye[1] + LEAST_RISE * (third[1] - eye[1])
        second = hub.point(middle, widths[0] + max(lowest - second[1], 0) / np.cos(hub.slope(middle)))
    heading = tip - third if end < hub.length else np.array([np.cos(hub.turn), np.sin(hub.turn)])
    knots = lengths(np.array([eye, second, third]))
    if not np.all(np.diff(knots) > 0):
        raise InputError("No shroud contour fits this passage. Raise axial_length, or lower the flow.")
    ends: Array = ((1, np.array([1.0, 0.0])), (1, heading / np.hypot(*heading)))
    spline = CubicSpline(knots, [eye, second, third], bc_type=ends)

    ahead = np.linspace(0, edge, EYE_POINTS if edge else 0, endpoint=False)
    distance = np.concatenate([ahead, edge + (hub.length - edge) * np.linspace(0, 1, BLADE_POINTS) ** 1.5])
    shroud = spline(np.interp(distance, [0, middle, end], knots))
    if end < hub.length:
        shroud += np.maximum(distance - end, 0)[:, None] / (hub.length - end) * (tip - third)
    return Channel(hub.point(distance), shroud, len(ahead))
