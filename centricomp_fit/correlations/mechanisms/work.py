"""What sets the work besides slip: the exit's blockage, and work that gives no head, over u₂²."""

import numpy as np

from centricomp_fit.arrays import Array


def exit_blockage(
    skin_friction: Array,
    length_ratio: Array,
    aspect_ratio: Array,
    area_ratio: Array,
    density_ratio: Array,
    clearance_ratio: Array,
) -> Array:
    """B₂ = 4 c_f L / d_h + (0.3 + (b₂/L)²) A_R² (ρ₂/ρ₁) b₂/L + ε / (2 b₂)

    The wake's share of the exit. The engine adds the blades' metal, and takes λ = 1 + B₂ + B₂².
    """
    diffusion = (0.3 + aspect_ratio**2) * area_ratio**2 * density_ratio * aspect_ratio
    return 4 * skin_friction * length_ratio + diffusion + clearance_ratio / 2


def disc_friction(disc_reynolds_number: Array, disc_faces: Array, mean_flow_coefficient: Array) -> Array:
    """I = n max(2.67 / Re^0.5, 0.0622 / Re^0.2) / (4π φ̄)

    The back of the disc, and the cover if there is one: n faces of the disc's size.
    """
    moment = np.maximum(2.67 / np.sqrt(disc_reynolds_number), 0.0622 / disc_reynolds_number**0.2)
    return disc_faces * moment / (4 * np.pi * mean_flow_coefficient)


def tip_leakage(clearance_ratio: Array, blade_work: Array) -> Array:
    """I = ṁ_leak U_leak / (2 ṁ u₂) ≈ 0.5 (ε / b₂) I_blade

    Half of the flow over open blades is worked on again. The blade's pressure difference drives it.
    """
    return 0.5 * clearance_ratio * blade_work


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
