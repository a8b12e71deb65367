"""A stage's dimensions in the engine's symbols, with every default filled in."""

from dataclasses import dataclass

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.machine import Impeller, ReturnChannel, Stage, Volute

DIFFUSER_INLET_RATIO = 1.1  # D₃/D₂ where the file gives no D₃
VANELESS_VOLUTE_ANGLE = 25.0  # the design flow angle of a volute behind a vaneless diffuser


def sin(degrees: Array) -> Array:
    return np.sin(np.radians(degrees))


def tan(degrees: Array) -> Array:
    return np.tan(np.radians(degrees))


def given(value: Array, default: Array) -> Array:
    return default if value is None else value


@dataclass(frozen=True)
class Geometry:
    """Radii, widths and areas by station. Any of them may be an array, with one value for each point."""

    eye_area: Array
    r1: Array
    area1: Array
    impeller_throat: Array
    r2: Array
    area2: Array
    effective_blades: Array
    blade_length: Array
    passage_distortion: Array
    r3: Array
    b3: Array
    area3: Array
    diffuser_throat: Array  # None without vanes
    r4: Array
    b4: Array
    area4: Array
    exit_flow_angle: Array  # None without vanes
    volute_tangent: Array
    r5: Array
    b5: Array


def passage_distortion(b2: Array, blade_length: Array, area_ratio: Array) -> Array:
    """Aungier's K_λ, eq. 4. The area ratio is A₂ sin β₂ over A₁ sin β₁."""
    aspect = b2 / blade_length
    return 1 + (0.3 + aspect**2) * aspect * area_ratio**2


def geometry_of(stage: Stage) -> Geometry:
    impeller, diffuser, last = stage.impeller, stage.diffuser, stage.exit
    eye_area, r1, area1 = _inlet(impeller)
    r2, b2 = impeller.exit_diameter / 2, impeller.exit_width
    beta1, beta2 = impeller.inlet_blade_angle, impeller.exit_blade_angle
    area2 = 2 * np.pi * r2 * b2
    meridional_length = (r2 - r1) * (np.pi / 2 if impeller.inlet_diameter is None else 1.0)
    blade_length = given(impeller.blade_length, meridional_length / sin((beta1 + beta2) / 2))
    r4 = diffuser.exit_diameter / 2
    r3 = given(diffuser.inlet_diameter, 2 * np.minimum(DIFFUSER_INLET_RATIO * r2, (r2 + r4) / 2)) / 2
    b3 = given(diffuser.inlet_width, b2)
    b4, area3 = given(diffuser.exit_width, b3), 2 * np.pi * r3 * b3
    throat = alpha4 = None
    if diffuser.exit_vane_angle is not None:
        throat = given(diffuser.throat_area, area3 * sin(diffuser.inlet_vane_angle))
        alpha4 = diffuser.exit_vane_angle - diffuser.lag_angle
    volute_angle = last.design_flow_angle if isinstance(last, Volute) else None
    d5, b5 = (last.inlet_diameter, last.inlet_width) if isinstance(last, ReturnChannel) else (None, None)
    return Geometry(
        eye_area=eye_area,
        r1=r1,
        area1=area1,
        impeller_throat=given(impeller.throat_area, area1 * sin(beta1)),
        r2=r2,
        area2=area2,
        effective_blades=impeller.blades + impeller.splitter_length_ratio * impeller.splitters,
        blade_length=blade_length,
        passage_distortion=passage_distortion(b2, blade_length, area2 * sin(beta2) / (area1 * sin(beta1))),
        r3=r3,
        b3=b3,
        area3=area3,
        diffuser_throat=throat,
        r4=r4,
        b4=b4,
        area4=2 * np.pi * r4 * b4,
        exit_flow_angle=alpha4,
        volute_tangent=tan(given(volute_angle, given(alpha4, VANELESS_VOLUTE_ANGLE))),
        r5=given(d5, 2 * r4) / 2,
        b5=given(b5, b4),
    )


def _inlet(impeller: Impeller) -> tuple[Array, Array, Array]:
    """The eye's area, and the blade inlet's radius and area. An axial inlet is taken at its rms radius."""
    hub: Array = given(impeller.inlet_hub_diameter, 0.0)
    shroud: Array = impeller.inlet_shroud_diameter
    eye_area = None if shroud is None else np.pi / 4 * (shroud**2 - hub**2)
    if impeller.inlet_diameter is None or impeller.inlet_width is None:
        return eye_area, np.sqrt((shroud**2 + hub**2) / 8), eye_area
    area1 = np.pi * impeller.inlet_diameter * impeller.inlet_width
    return given(eye_area, area1), impeller.inlet_diameter / 2, area1


def with_scaled_throats(original: Stage, changed: Stage) -> Stage:
    """The changed stage. A throat area that was given, and not changed, scales as the default one does."""

    def with_throats(stage: Stage, areas: dict[str, Array]) -> Stage:
        tables = {
            name: getattr(stage, name).model_copy(update={"throat_area": area})
            for name, area in areas.items()
        }
        return stage.model_copy(update=tables)

    stated = {name: getattr(original, name).throat_area for name in ("impeller", "diffuser")}
    stated = {
        name: area for name, area in stated.items() if area and getattr(changed, name).throat_area is area
    }
    if not stated:
        return changed
    before, after = (geometry_of(with_throats(stage, dict.fromkeys(stated))) for stage in (original, changed))
    factors = {name: getattr(after, f"{name}_throat") / getattr(before, f"{name}_throat") for name in stated}
    return with_throats(changed, {name: area * factors[name] for name, area in stated.items()})
