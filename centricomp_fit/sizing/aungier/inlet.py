"""The impeller's eye and leading edge: eqs. 12, 13 and 18."""

from dataclasses import dataclass

import numpy as np

from centricomp_fit.errors import InputError
from centricomp_fit.meanline.geometry import tan
from centricomp_fit.meanline.stations import Station, station
from centricomp_fit.sizing.contours import Channel, Hub, channel
from centricomp_fit.sizing.rotor import Rotor, root

HUB_RATIO = 0.3  # of the tip diameter, where no shaft asks for more
LARGEST_EYE = 0.95  # of the tip diameter
FASTEST_INLET = 0.85  # of the inlet's total speed of sound: just short of choke
EYE_TOO_SMALL = (
    f"The eye cannot pass the flow within {LARGEST_EYE:.0%} of the tip diameter. Use a smaller shaft or "
    "hub, a lower flow coefficient or pressure ratio, or a larger inlet_flow_angle."
)
_EDGE_PLACES = np.linspace(0.4, 0.9, 6)  # shares of the hub's bend, from upstream
_TIGHTEST_SHROUD = 0.1  # of the hub's radius of curvature


@dataclass(frozen=True)
class Edge:
    """A leading edge. `flow` is at `radius`, which lies at `span` of the way from hub to shroud."""

    channel: Channel
    flow: Station
    radius: float
    area: float
    span: float
    flow_angles: tuple[float, float]  # relative, at the hub and the shroud

    @property
    def width(self) -> float:
        return self.channel.widths[self.channel.edge]


def sonic_angle(flow: Station) -> float:
    """The least inlet angle that leaves range to choke: eq. 12, with the meridional velocity."""
    half_rise = (flow.static.isentropic_exponent - 1) / 2
    sonic = np.sqrt(
        (flow.static.sound_speed**2 + 2 * half_rise * flow.relative_kinetic_energy) / (1 + half_rise)
    )
    return float(np.degrees(np.arcsin(min(1.2 * flow.cm / sonic, 1))))


def inlet_flow(rotor: Rotor, radius: float, angle: float) -> tuple[Station, float]:
    """The flow at a radius with this relative angle (eq. 18), and the area that it needs."""
    task, u1 = rotor.task, rotor.speed * radius
    cm = min(u1 * tan(angle), FASTEST_INLET * task.inlet.sound_speed)
    flow = station(task.gas, task.inlet.enthalpy, task.inlet.entropy, cm, 0.0, u1)
    return flow, rotor.impeller_flow / (flow.static.density * cm)


def axial_eye(rotor: Rotor, hub_radius: float, angle: float) -> float:
    """The rms radius of the eye that has this relative flow angle there."""
    return root(
        lambda r: 2 * np.pi * (r * r - hub_radius**2) - inlet_flow(rotor, r, angle)[1],
        hub_radius,
        np.sqrt(((LARGEST_EYE * rotor.r2) ** 2 + hub_radius**2) / 2),
        EYE_TOO_SMALL,
    )


def axial_edge(hub: Hub, flow: Station, radius: float, b2: float) -> Edge:
    """A full inducer: the blades start at the eye, in uniform flow. `flow` is at the rms radius."""
    area, shroud_radius = (
        2 * np.pi * (radius**2 - hub.eye_radius**2),
        np.sqrt(2 * radius**2 - hub.eye_radius**2),
    )
    blade_speeds = flow.u / radius * np.array([hub.eye_radius, shroud_radius])
    inner, outer = np.degrees(np.arctan2(flow.cm, blade_speeds - flow.cu))
    span = (radius - hub.eye_radius) / (shroud_radius - hub.eye_radius)
    return Edge(channel(hub, area, b2), flow, radius, area, span, (inner, outer))


def bend_edges(rotor: Rotor, hub: Hub, b2: float, angle: float, contraction: float) -> list[Edge]:
    """The leading edges in the bend that a semi-inducer or a 2-D blade may have, from upstream."""
    edges = [_bend_edge(rotor, hub, hub.round_bend(place), b2, angle, contraction) for place in _EDGE_PLACES]
    return [edge for edge in edges if edge]


def _bend_edge(
    rotor: Rotor, hub: Hub, distance: float, b2: float, angle: float, contraction: float
) -> Edge | None:
    foot, lean = hub.point(distance)[1], np.cos(hub.slope(distance))

    def spare_area(width: float) -> float:
        radius = foot + width / 2 * lean
        return 2 * np.pi * radius * width - inlet_flow(rotor, radius, angle)[1]

    widest = min((1 - _TIGHTEST_SHROUD) * hub.radius, (LARGEST_EYE * rotor.r2 - foot) / lean)
    try:
        width = root(spare_area, 0.0, widest, "")
    except InputError:
        return None
    radii = foot + width * lean * np.array([0, 0.5, 1])
    flow, area = inlet_flow(rotor, radii[1], angle)
    steps = hub.radius - width * np.array([0, 0.5, 1])  # the Δm of eq. 13, for one radian of the bend
    angles = np.degrees(np.arctan2(flow.cm * steps[1] / steps, rotor.speed * radii))
    passage = channel(hub, area / (1 - contraction), b2, distance, area)
    return Edge(passage, flow, radii[1], area, 0.5, (angles[0], angles[2]))
