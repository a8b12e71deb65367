"""What all passages share: wall friction, the best incidence of a blade row, and a throat that fills."""

import numpy as np

from centricomp_fit.arrays import Array


def skin_friction(reynolds_number: Array, relative_roughness: Array) -> Array:
    """c_f = max(16 / Re, 1 / (3.6 log₁₀(6.9 / Re + (k / 3.7 d)^1.11))²)

    Fanning's coefficient of a pipe, by Haaland (1983). Moody's chart has 4 c_f = 0.0222 here:

    >>> round(float(4 * skin_friction(1e5, 0.001)), 3)
    0.022
    """
    wall = 6.9 / np.maximum(reynolds_number, 500.0) + (np.minimum(relative_roughness, 0.2) / 3.7) ** 1.11
    return np.maximum(16 / np.maximum(reynolds_number, 50.0), 1 / (3.6 * np.log10(wall)) ** 2)


def best_incidence(blade_angle: Array, throat_angle: Array) -> Array:
    """i* = β - asin √(sin β · sin β_throat)

    The flow meets least loss between the blade's angle and the angle at which it just fills the throat.

    >>> round(float(best_incidence(10.0, 16.0)), 1)
    -2.6
    """
    sine = np.sqrt(np.sin(np.radians(blade_angle)) * np.sin(np.radians(throat_angle)))
    return blade_angle - np.degrees(np.arcsin(sine))


def drawn_area() -> Array:
    """A / A_drawn = 1

    A throat passes what its area on the drawing allows, until a test shows otherwise.
    """
    return 1.0


def incidence_loss(excess_incidence: Array, metal: Array) -> Array:
    """ζ = 0.8 sin²(i - i*) + (Z t / (2π r sin β))²

    Most of the velocity across the best direction is lost, and the flow contracts between the edges.
    """
    return 0.8 * np.sin(np.radians(excess_incidence)) ** 2 + metal**2


def throat_loss(drawn_loading: Array) -> Array:
    """ζ = 0.1 q⁶

    As the loading q of the throat as drawn rises, the flow speeds up into it and must slow down again.
    """
    return 0.1 * np.minimum(drawn_loading, 1.2) ** 6


def choke_loss(throat_loading: Array) -> Array:
    """ζ = q⁴⁰ / (1.5 + q⁴⁰)

    Nothing until the throat's loading q nears 1, then a steep rise. It is close to Aungier's curve up
    to there, and is bounded beyond.
    """
    rise = np.minimum(throat_loading, 2.0) ** 40
    return rise / (1.5 + rise)


def vane_choke_loss(throat_loading: Array) -> Array:
    """ζ = 1.5 q⁸⁰ / (2.5 + q⁸⁰)

    A diffuser's flow is the same from wall to wall, so its throat fills more suddenly than an inducer's.
    """
    rise = np.minimum(throat_loading, 2.0) ** 80
    return 1.5 * rise / (2.5 + rise)
