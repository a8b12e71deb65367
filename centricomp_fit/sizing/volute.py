"""The volute as a table of sections, and its last section in the meridional plane."""

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.sizing.contours import arc
from centricomp_fit.sizing.result import Sheet

ANGLES = np.linspace(0, 360, 13)  # from the tongue


def volute_sheet(
    centre_radius: Array, radial: Array, axial: Array, is_round: bool, position: float, angles: Array = ANGLES
) -> Sheet:
    """Elliptical or rectangular sections, from their full radial and axial widths at each angle."""
    table = {
        "angle": angles,
        "area": radial * axial * (np.pi / 4 if is_round else 1.0),
        "radial_width": radial,
        "axial_width": axial,
        "centre_radius": centre_radius,
        "outer_radius": centre_radius + radial / 2,
    }
    centre, half = (position, centre_radius[-1]), (axial[-1] / 2, radial[-1] / 2)
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
    return Sheet(
        dimensions={f"volute_{name}": column[-1] for name, column in table.items() if name != "angle"},
        contours={"volute": arc(centre, half, 0, 360) if is_round else corners * half + centre},
        tables={"volute": table},
    )
