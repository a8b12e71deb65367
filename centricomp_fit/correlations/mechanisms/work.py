"""What sets the work: slip, the exit's blockage, and work that gives no head, over u₂²."""

import numpy as np

from centricomp_fit.arrays import Array


def eddy_slip(exit_blade_angle: Array, blades: Array, exit_slope: Array) -> Array:
    """σ = 1 - 2.38 √(sin β₂) sin α_c / Z

    Wiesner's slip at 18 blades, falling with 1/Z as Stodola's relative eddy does.

    >>> round(float(eddy_slip(90.0, 18, 90.0)), 3), round(1 - 1 / 18**0.7, 3)
    (0.868, 0.868)
    """
    return 1 - 2.38 * np.sqrt(np.sin(np.radians(exit_blade_angle))) * np.sin(np.radians(exit_slope)) / blades


def exit_blockage(
    skin_friction: Array, length_ratio: Array, deceleration: Array, clearance_ratio: Array
) -> Array:
    """B₂ = (0.02 + 0.4 c_f L / d_h) (w₁ₛ / w₂)² + 2 ε / b₂

    The wake's share of the exit grows with friction, diffusion and clearance. The engine takes
    λ = 1 + B₂ + B₂², over the share of the exit that the blades' metal leaves.
    """
    return (0.02 + 0.4 * skin_friction * length_ratio) * np.minimum(
        deceleration, 4.0
    ) ** 2 + 2 * clearance_ratio


def disc_friction(disc_reynolds_number: Array, disc_faces: Array, mean_flow_coefficient: Array) -> Array:
    """I = n max(2.67 / Re^0.5, 0.0622 / Re^0.2) / (4π φ̄)

    The back of the disc, and the cover if there is one: n faces of the disc's size.
    """
    moment = np.maximum(2.67 / np.sqrt(disc_reynolds_number), 0.0622 / disc_reynolds_number**0.2)
    return disc_faces * moment / (4 * np.pi * mean_flow_coefficient)


def tip_unloading(clearance_ratio: Array) -> Array:
    """Δcu₂ / cu₂ = ε / (b₂ + ε)

    Open blades do not turn the flow in the gap above them.
    """
    return clearance_ratio / (1 + clearance_ratio)


def eye_leakage(seal_area_ratio: Array, flow_coefficient: Array) -> Array:
    """ṁ_leak / ṁ = 0.8 (A_seal / π r₂²) √(2 · 0.3 / 4) / φ

    A labyrinth of four teeth with a discharge coefficient of 0.8, under 0.3 u₂² of static head.
    """
    return np.minimum(0.8 * seal_area_ratio * np.sqrt(2 * 0.3 / 4) / flow_coefficient, 1.0)


def recirculation(diffusion_factor: Array, swirl_ratio: Array) -> Array:
    """I = 0.02 D_f² √(cu₂ / cm₂)

    At a flat exit angle, some flow returns into the impeller.
    """
    return 0.02 * diffusion_factor**2 * np.sqrt(np.minimum(swirl_ratio, 50.0))
