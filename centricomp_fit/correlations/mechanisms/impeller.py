"""Losses within the impeller, on w₁²/2."""

import numpy as np

from centricomp_fit.arrays import Array


def passage_friction(skin_friction: Array, length_ratio: Array, mean_square_velocity: Array) -> Array:
    """ζ = 4 c_f (L / d_h) w̄²

    A blade or vane passage as a pipe.
    """
    return 4 * skin_friction * length_ratio * mean_square_velocity


def blade_loading(diffusion_factor: Array, tip_speed_ratio: Array, vane_loading: Array) -> Array:
    """ζ = 0.07 (D_f u₂ / w₁)² + (Δw / w₁)² / 24

    Boundary layers that grow as the flow slows (Coppage has 0.1, but mixing is counted apart here),
    and the secondary flow that the difference Δw between the blades' sides drives (Aungier's).
    """
    return 0.07 * (diffusion_factor * tip_speed_ratio) ** 2 + np.minimum(vane_loading, 6.0) ** 2 / 24


def tip_clearance(clearance_ratio: Array, swirl: Array, leak_drive: Array, tip_speed_ratio: Array) -> Array:
    """ζ = 1.2 (ε / b₂) cu₂ √(4π (r₁ₛ² - r₁ₕ²) cu₂ cm₁ / (b₂ Z (r₂ - r₁ₛ) (1 + ρ₂/ρ₁))) / w₁²

    The flow over the tips of open blades loses its energy.
    """
    return 1.2 * clearance_ratio * swirl * np.sqrt(leak_drive * swirl) * tip_speed_ratio**2


def wake_mixing(tip_distortion: Array, meridional_velocity: Array) -> Array:
    """ζ = ((λ - 1) cm₂ / w₁)²

    The jet between the wakes expands suddenly to the whole exit.
    """
    return ((tip_distortion - 1) * meridional_velocity) ** 2


def shock(shroud_mach_number: Array) -> Array:
    """ζ = 0.4 max(M₁ₛ - 0.8, 0)²

    Aungier's supercritical loss, with the suction side taken to turn sonic at M₁ₛ = 0.8.
    """
    return 0.4 * np.minimum(np.maximum(shroud_mach_number - 0.8, 0.0), 1.5) ** 2
