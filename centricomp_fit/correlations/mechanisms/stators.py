"""Losses behind the impeller: vaneless spaces, vanes, the volute and the return channel."""

import numpy as np

from centricomp_fit.arrays import Array


def wall_friction(skin_friction: Array) -> Array:
    """c_f = 1.5 c_f,pipe in d(r cu)/dr = -c_f c r cu / (b cm)

    Skewed, decelerating boundary layers rub harder than a pipe's. The engine integrates this
    along each vaneless space, for the swirl and the loss.
    """
    return 1.5 * skin_friction


def sudden_expansion(width_ratio: Array, meridional_velocity: Array) -> Array:
    """ζ = (max(1 - b_in / b_out, 0) cm / c)²

    A passage that widens loses what the meridional velocity falls by.
    """
    return (np.maximum(1 - 1 / width_ratio, 0.0) * meridional_velocity) ** 2


def vaneless_diffusion(velocity_ratio: Array, width_ratio: Array, meridional_velocity: Array) -> Array:
    """ζ = 0.04 max(1 - (c₄/c₃)², 0) + (max(1 - b₃/b₄, 0) cm₃ / c₃)²

    The share of the diffusion that skewed boundary layers do not recover, and the cost of walls that diverge.
    """
    widening = np.maximum(1 - 1 / width_ratio, 0.0) * meridional_velocity
    return 0.04 * np.maximum(1 - velocity_ratio**2, 0.0) + widening**2


def vane_diffusion(throat_velocity: Array, velocity_ratio: Array, divergence_angle: Array) -> Array:
    """ζ = (0.1 + 0.3 θ² / (θ² + 20²)) max(c_throat² - c₄², 0) / c₃²

    The share of the diffusion behind the throat that is lost. It grows with the passage's full angle θ.
    """
    lost = 0.1 + 0.3 * divergence_angle**2 / (divergence_angle**2 + 400)
    return lost * np.maximum(throat_velocity**2 - velocity_ratio**2, 0.0)


def vane_incidence(incidence_ratio: Array, metal: Array) -> Array:
    """ζ = 0.8 (1 - sin α₃ / sin α*)² + (Z t / (2π r sin β))²

    The flow must change its speed suddenly to that of the best flow angle α*, and pass the edges.
    """
    return 0.8 * np.minimum((1 - incidence_ratio) ** 2, 4.0) + metal**2


def vane_acceleration(throat_velocity: Array) -> Array:
    """ζ = max(c_throat / c₃ - 1, 0)²

    A flow that must speed up into the throat separates from the pressure side.
    """
    return np.minimum(np.maximum(throat_velocity - 1, 0.0), 3.0) ** 2


def volute_meridional(meridional_velocity: Array) -> Array:
    """ζ = 0.7 (cm₄ / c₄)²

    The radial velocity becomes a vortex in the scroll, and most of it is lost.
    """
    return 0.7 * meridional_velocity**2


def volute_swirl(swirl: Array, throat_velocity: Array) -> Array:
    """ζ = 0.7 ((cu₄ - c₅) / c₄)²

    The swirl differs from the velocity that the scroll's area gives.
    """
    return 0.7 * np.minimum((swirl - throat_velocity) ** 2, 9.0)


def volute_cone(throat_velocity: Array, cone_area_ratio: Array) -> Array:
    """ζ = ((1 - 1/A_R) c₅ / c₄)²

    The exit cone as a sudden expansion.
    """
    return ((1 - 1 / cone_area_ratio) * np.minimum(throat_velocity, 4.0)) ** 2


def return_bend(meridional_velocity: Array) -> Array:
    """ζ = 0.4 (cm / c₄)²

    The crossover's turn through 180°, and the turn into the next eye.
    """
    return 0.4 * meridional_velocity**2


def return_incidence(excess_incidence: Array, throat_velocity: Array) -> Array:
    """ζ = 0.8 (sin(i) c₅ / c₄)²

    As at the impeller's blades.
    """
    return 0.8 * (np.sin(np.radians(excess_incidence)) * throat_velocity) ** 2


def return_turning(vane_loading: Array, throat_velocity: Array, velocity_ratio: Array) -> Array:
    """ζ = (Δc / c₄)² / 24 + 0.15 max(c₅² - c₆², 0) / c₄²

    The loading that takes the swirl out, Δc from side to side, and the diffusion that goes with it.
    """
    return vane_loading**2 / 24 + 0.15 * np.maximum(throat_velocity**2 - velocity_ratio**2, 0.0)
