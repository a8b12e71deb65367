"""An impeller whose walls and blade angles are smooth by construction.

Each wall is part of an ellipse and then a straight line, and each blade angle is a parabola, so neither has a
kink or an inflection. Any dimension may be an array of variants: points then run along the first axis.
A point is the complex number z + i r.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.meanline.geometry import sin, tan
from centricomp_fit.sizing.blades import Camber
from centricomp_fit.sizing.contours import Channel

EDGE_PLACES = {"full": 0.0, "semi": 0.35, "none": 0.7}  # the leading edge's share of the bend
EYE_POINTS, BEND_POINTS, STRAIGHT_POINTS = 12, 32, 9
LONGEST_BEND = 1.3  # its radial over its axial extent, at the hub
STEEPEST_HUB = 85.0  # the blade angle halfway along the hub, at most
RAKE_AIM = 0.8  # of the limit


def inducer_length(hub_radius: Array, shroud_radius: Array, r2: Array) -> Array:
    """The axial length that a full inducer needs. NASA's HECC has 134 mm:

    >>> round(float(inducer_length(0.0405, 0.108, 0.2158)), 3)
    0.131
    """
    return 2 * np.sqrt(0.45 * (r2 - (hub_radius + shroud_radius) / 2) * (shroud_radius - hub_radius))


def axial_length_for(
    inducer: str, hub_radius: float, shroud_radius: float, r2: float, b2: float, least: float
) -> float:
    """No less than `least`, and enough for the shroud to turn on a radius near the eye's width."""
    width = shroud_radius - hub_radius
    needed = inducer_length(hub_radius, shroud_radius, r2) if inducer == "full" else 1.4 * width
    return float(max(least, needed, b2 + 0.9 * width))


@dataclass(frozen=True)
class Walls:
    """The meridional passage. `axial_length` reaches from the eye to the hub's tip."""

    inducer: str
    hub_radius: Array
    shroud_radius: Array
    r2: Array
    b2: Array
    axial_length: Array
    slope: float = 90.0

    @property
    def edge(self) -> int:
        return 0 if self.inducer == "full" else EYE_POINTS

    @cached_property
    def lines(self) -> tuple[Array, Array]:
        """The hub and the shroud, point for point across the passage."""
        heading = np.exp(1j * np.radians(self.slope))
        hub_tip = self.axial_length + 1j * (self.r2 - self.b2 / 2 * heading.real)
        shroud_tip = hub_tip + 1j * heading * self.b2
        hub_leg = (hub_tip.imag - self.hub_radius) / heading.imag
        hub_corner = hub_tip - hub_leg * heading
        bend = (hub_leg**-4 + (LONGEST_BEND * hub_corner.real) ** -4) ** -0.25
        # The longer the straight part, the more the shroud leans, which keeps the area even.
        lean = (1 - bend / hub_leg) * np.maximum(self.shroud_radius - self.hub_radius - self.b2, 0)
        shroud_corner = shroud_tip - (shroud_tip.imag - self.shroud_radius) / heading.imag * heading - lean
        shroud_share = np.maximum(1 - (hub_leg - bend) / np.abs(shroud_tip - shroud_corner), 0.15)
        return (
            self._wall(hub_corner, hub_tip, bend / hub_leg),
            self._wall(shroud_corner, shroud_tip, shroud_share),
        )

    def _wall(self, corner: Array, tip: Array, share: Array) -> Array:
        """From the eye towards `corner`, and round to the line from there to `tip`, at this share of it."""
        corner, tip, share = np.broadcast_arrays(corner, tip, share)
        place, column = EDGE_PLACES[self.inducer], (-1, *(1,) * corner.ndim)
        turn = np.append(np.linspace(0, place, self.edge, endpoint=False), np.linspace(place, 1, BEND_POINTS))
        turn, along = np.pi / 2 * turn.reshape(column), np.linspace(0, 1, STRAIGHT_POINTS + 1)[1:]
        bend = 1j * corner.imag + corner.real * np.sin(turn) + share * (tip - corner) * (1 - np.cos(turn))
        return np.concatenate([bend, bend[-1] + along.reshape(column) * (tip - bend[-1])])

    @property
    def edge_width(self) -> Array:
        hub, shroud = self.lines
        return np.abs(shroud[self.edge] - hub[self.edge])

    @property
    def edge_area(self) -> Array:
        hub, shroud = self.lines
        return np.pi * (shroud[self.edge] + hub[self.edge]).imag * self.edge_width

    @property
    def edge_radius(self) -> Array:
        """Where the engine takes the inflow: at the rms radius of an axial edge, and midway along another."""
        inner, outer = (line[self.edge].imag for line in self.lines)
        return np.sqrt((inner**2 + outer**2) / 2) if self.inducer == "full" else (inner + outer) / 2

    @cached_property
    def blade_lines(self) -> list[tuple[Array, Array]]:
        """For the hub, the shroud and the mean line: the distance from the leading edge, and the radius."""
        hub, shroud = (line[self.edge :] for line in self.lines)
        return [
            (_running_sum(np.abs(np.diff(at, axis=0))), at.imag) for at in (hub, shroud, (hub + shroud) / 2)
        ]

    @property
    def curvature(self) -> Array:
        """The width over the mean line's radius of curvature, averaged along the passage."""
        hub, shroud = self.lines
        steps = np.diff((hub + shroud) / 2, axis=0)
        turning = np.abs(np.diff(np.angle(steps), axis=0))
        return (np.abs(shroud - hub)[1:-1] * turning).sum(axis=0) / np.abs(steps).sum(axis=0)

    def channel(self) -> Channel:
        hub, shroud = (np.column_stack([line.real, line.imag]) for line in self.lines)
        return Channel(hub, shroud, self.edge)


@dataclass(frozen=True)
class Shape:
    """Blades between two walls. `hub_parameter` is 0 for a linear blade angle at the hub, and at most 1."""

    walls: Walls
    inlet_angle: Array
    exit_angle: Array
    prewhirl: float = 0.0
    max_rake: float = 15.0
    hub_parameter: float | None = None

    def across_edge(self, angle: Array) -> list[Array]:
        """A relative flow angle at the hub and the shroud, from its mean. The bend speeds the shroud up."""
        walls, swirl = self.walls, tan(self.prewhirl)
        lines, found = walls.blade_lines, []
        for distance, radius in lines[:2]:
            slowness = 1.0 if walls.inducer == "full" else np.sqrt(distance[1] / lines[2][0][1])
            cotangent = (1 / tan(angle) + swirl) * radius[0] / walls.edge_radius * slowness - swirl
            found.append(90 - np.degrees(np.arctan(cotangent)))
        return found

    @cached_property
    def angles(self) -> list[Array]:
        """Along the hub and the shroud."""
        return self._plane() if self.walls.inducer == "none" else self._twisted(self._parameter)

    @property
    def length(self) -> Array:
        return np.trapezoid(1 / sin(sum(self.angles) / 2), self.walls.blade_lines[2][0], axis=0)

    @property
    def rake(self) -> Array:
        """Of the leading edge. The trailing edge has as much, the other way."""
        return np.degrees(np.arctan(self._lean(self.angles)))

    def camber(self) -> Camber:
        twist = () if self.walls.inducer == "none" else (float(self.rake), float(self._parameter))
        return Camber(self.walls.channel(), self.angles[0], self.angles[1], *twist)

    @cached_property
    def _ends(self) -> list[Array]:
        return self.across_edge(self.inlet_angle)

    def _twisted(self, k: Array) -> list[Array]:
        """As k grows, the hub wraps less and the shroud more."""
        inner, outer = self._ends
        bows = (
            k * np.maximum(STEEPEST_HUB - (inner + self.exit_angle) / 2, 0),
            (0.15 - 0.35 * k) * np.abs(self.exit_angle - outer),
        )
        shares = [distance / distance[-1] for distance, _ in self.walls.blade_lines[:2]]
        return [
            first + (self.exit_angle - first) * x + 4 * bow * x * (1 - x)
            for first, bow, x in zip(self._ends, bows, shares, strict=True)
        ]

    def _plane(self) -> list[Array]:
        """Axial elements, whose angle seen along the axis is linear in the radius."""
        climbs = [_gradient(radius, distance) for distance, radius in self.walls.blade_lines]
        mean = self.walls.blade_lines[2][1]
        first, last = (
            np.degrees(np.arctan(tan(angle) * climbs[2][end]))
            for angle, end in ((self.inlet_angle, 0), (self.exit_angle, -1))
        )
        found = []
        for (_, radius), climb in zip(self.walls.blade_lines[:2], climbs, strict=False):
            seen = first + (last - first) * (radius - mean[0]) / (mean[-1] - mean[0])
            found.append(np.degrees(np.arctan2(sin(seen), sin(90 - seen) * climb)))
        return found

    def _lean(self, angles: list[Array]) -> Array:
        walls = self.walls
        hub, shroud = (
            np.trapezoid(1 / (radius * tan(angle)), distance, axis=0)
            for (distance, radius), angle in zip(walls.blade_lines, angles, strict=False)
        )
        return (hub - shroud) / (walls.edge_width / walls.edge_radius + walls.b2 / walls.r2)

    @cached_property
    def _parameter(self) -> Array:
        """The least that holds the rake well within its limit, by Newton's steps."""
        if self.hub_parameter is not None:
            return self.hub_parameter
        k: Array = 0.3
        for _ in range(4):
            lean, beside = (self._lean(self._twisted(k + step)) for step in (0, 1e-4))
            slope = np.minimum((beside - lean) / 1e-4, -1e-3)
            k = np.clip(k - (lean - tan(RAKE_AIM * self.max_rake)) / slope, 0, 1)
        return k


def _running_sum(steps: Array) -> Array:
    return np.concatenate([np.zeros_like(steps[:1]), np.cumsum(steps, axis=0)])


def _gradient(values: Array, distance: Array) -> Array:
    return np.gradient(values, axis=0, edge_order=2) / np.gradient(distance, axis=0, edge_order=2)
