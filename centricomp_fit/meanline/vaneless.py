"""Wall friction in a space without vanes. It costs head, and slows the swirl."""

from dataclasses import dataclass

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.meanline.stations import Station


@dataclass(slots=True)
class Space:
    """The head lost, the share of r·cu that is left, and the velocity at the exit."""

    head: Array
    swirl_kept: Array
    cm: Array
    cu: Array


def density_at(start: Station, speed_squared: Array) -> Array:
    """The density where the flow has slowed to this speed without loss, to second order."""
    rise = (2 * start.kinetic_energy - speed_squared) / (2 * start.static.sound_speed**2)
    rise = np.maximum(rise, -0.5)
    return start.static.density * (1 + rise + (1 - start.static.isentropic_exponent / 2) * rise * rise)


def march(
    start: Station,
    mass_flow: Array,
    friction: Array,
    radii: tuple[Array, Array],
    widths: tuple[Array, Array],
    length: Array,
    steps: int,
) -> Space:
    """Integrate d(r cu)/dm = -c_f c r cu / (b cm) and T ds/dm = c_f c³ / (b cm) over a meridional length.

    Each step is implicit, so it takes no more than the flow has, however flat the flow angle is.
    """
    cm, kept, head, momentum = start.cm, 1.0, 0.0, radii[0] * start.cu
    for share in [*((step + 0.5) / steps for step in range(steps)), 1.0]:
        r, b = radii[0] + share * (radii[1] - radii[0]), widths[0] * (widths[1] / widths[0]) ** share
        cu = kept * momentum / r
        cm = mass_flow / (2 * np.pi * r * b * density_at(start, cu * cu + cm * cm))
        if share < 1:
            speed_squared = cu * cu + cm * cm
            left = 1 / (1 + friction * np.sqrt(speed_squared) / cm * (length / steps / b))
            kept, head = kept * left, head + 0.5 * speed_squared * (1 - left * left)
    return Space(head, kept, cm, cu)
