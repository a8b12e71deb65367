"""Vaneless and vaned diffusers: eqs. 9, 11, 12 and 20 to 25."""

from dataclasses import dataclass

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.errors import InputError
from centricomp_fit.machine import Diffuser, Impeller
from centricomp_fit.meanline.geometry import DIFFUSER_INLET_RATIO, given, sin, tan
from centricomp_fit.meanline.stations import Station, solve_continuity, station
from centricomp_fit.sizing.aungier.choices import CasingChoices
from centricomp_fit.sizing.aungier.inlet import sonic_angle
from centricomp_fit.sizing.blades import arc_length, arc_vanes, vane_gap, vane_lag, vane_loading
from centricomp_fit.sizing.contours import arc
from centricomp_fit.sizing.practice import THINNEST_BLADE
from centricomp_fit.sizing.result import Sheet, at_most
from centricomp_fit.sizing.rotor import Rotor

LOWEST_VANED_FLOW = 0.01
VANE_THICKNESS = 0.01  # of the tip diameter, at its greatest
EDGE_THICKNESS = 0.3  # of a vane's greatest thickness: what blocks the inlet
_DIVERGENCES = np.linspace(10.5, 7, 8)
_MORE_DIVERGENCES = np.linspace(10.5, 4, 14)
HELD_WITHIN = 0.97  # of the limits
_AREA_RATIOS = np.linspace(2.4, 1.4, 11)


@dataclass(frozen=True)
class Discharge:
    """The impeller, the flow that leaves it, and the entropy at stations 3 and 4 and the outlet."""

    rotor: Rotor
    impeller: Impeller
    flow: Station
    entropies: Array


def vane_counts(blades: int) -> list[int]:
    """The counts that are allowed beside the impeller's, best first.

    >>> vane_counts(15), vane_counts(22)
    ([14, 16], [10, 11, 12, 13, 14])
    """
    allowed = range(10, 21)
    return [n for n in allowed if abs(n - blades) == 1] + [n for n in allowed if abs(n - blades) >= 8]


def more_vane_counts(blades: int) -> list[int]:
    """Counts that share no factor with the impeller's, from the usual 17 upwards, and then downwards.

    >>> more_vane_counts(17), more_vane_counts(14)[:2]
    ([19, 23, 29, 13, 11], [17, 19])
    """
    return [count for count in (17, 19, 23, 29, 13, 11) if blades % count]


def _width(source: Discharge, choices: CasingChoices, radius: float, angle: float, entropy: float) -> float:
    """The width that gives this flow angle after wall friction (eq. 21), but no more than the impeller's."""
    rotor, two, b2 = source.rotor, source.flow, source.impeller.exit_width
    width, analysis = b2, rotor.task.analysis
    friction = analysis.wall_friction if analysis else choices.skin_friction
    for _ in range(30):
        path = (radius - rotor.r2) / sin((two.flow_angle + angle) / 2)
        cu = two.cu * rotor.r2 / radius * np.exp(-friction * path / ((b2 + width) / 2))
        flow = station(rotor.task.gas, two.total_enthalpy, entropy, cu * tan(angle), cu)
        before, width = (
            width,
            min(rotor.task.mass_flow / (flow.static.density * flow.cm * 2 * np.pi * radius), b2),
        )
        if abs(width / before - 1) < 1e-7:
            break
    return max(width, min(choices.min_width, b2)) if rotor.task.models.has_mechanisms else width


def vaneless(source: Discharge, choices: CasingChoices, r4: float) -> tuple[Diffuser, Station, Sheet]:
    rotor, two, b2 = source.rotor, source.flow, source.impeller.exit_width
    angle = choices.diffuser_exit_flow_angle or min(30 + (rotor.flow_coefficient / 0.06) ** 2, 60)
    b4 = _width(source, choices, r4, angle, source.entropies[1])
    r3 = min(DIFFUSER_INLET_RATIO * rotor.r2, (rotor.r2 + r4) / 2)
    diffuser = Diffuser(
        type="vaneless",
        inlet_diameter=2 * r3,
        inlet_width=float(np.interp(r3, [rotor.r2, r4], [b2, b4])),
        exit_diameter=2 * r4,
        exit_width=b4,
    )
    four = rotor.free_vortex(two, source.entropies[1], rotor.swirl_at(4, two, r4), 2 * np.pi * r4 * b4)
    return diffuser, four, Sheet()


def vaned(source: Discharge, choices: CasingChoices, largest: float) -> tuple[Diffuser, Station, Sheet]:
    """The first diffuser of the paper's scan that fits within the radius `largest` and is lightly loaded."""
    rotor, two = source.rotor, source.flow
    analysed = rotor.task.models.has_mechanisms
    r3, b3, three = _vane_inlet(source, choices, largest)
    area3, thickness = 2 * np.pi * r3 * b3, vane_thickness(choices, rotor.r2, analysed)
    counts = (more_vane_counts if analysed else vane_counts)(source.impeller.blades)
    tried = []
    for vanes in [choices.diffuser_vanes] if choices.diffuser_vanes else counts:
        metal = vanes * EDGE_THICKNESS * thickness * b3
        beta3 = max(_vane_angle(rotor, choices, three), rotor.choke_angle("diffuser", three, area3, metal))
        scan, four = _scan(source, choices, three, vanes, r3, b3, beta3)
        # How far each is beyond the limits. With mechanisms, a diffuser is held before the passes end.
        excess = np.maximum(scan["r4"] / largest, scan["loading"] / choices.max_vane_loading)
        excess = np.where(four.choked, np.inf, np.maximum(excess, HELD_WITHIN if analysed else 1.0))
        first = int(np.argmin(excess))
        tried.append((excess[first], vanes, beta3, metal, scan, four, first))
        if excess[first] <= (HELD_WITHIN if analysed else 1.0):
            break
    least, vanes, beta3, metal, scan, four, first = min(tried, key=lambda found: found[0])
    if not least <= (np.finfo(float).max if analysed else 1.0):
        raise InputError(
            f"No vaned diffuser of Aungier's scan has a vane loading within {choices.max_vane_loading:.3g} "
            f"and an exit diameter within {2 * largest:.4g} m. Lower the impeller's exit_flow_angle, "
            'allow a larger diffuser or casing, or use diffuser = "vaneless".'
        )
    best = {name: float(column[first]) for name, column in scan.items()}
    ends = (r3, beta3, best["r4"], best["beta4"])
    diffuser = Diffuser(
        type="vaned",
        inlet_diameter=2 * r3,
        inlet_width=b3,
        inlet_vane_angle=beta3,
        exit_diameter=2 * best["r4"],
        exit_width=b3,
        exit_vane_angle=best["beta4"],
        lag_angle=best["lag"],
        vanes=vanes,
        throat_area=vane_throat(vanes, ends, b3, thickness) if analysed else area3 * sin(beta3) - metal,
        vane_thickness=thickness if analysed else None,
    )
    sheet = vane_sheet(vanes, ends, thickness)
    sheet.dimensions["diffuser_vane_length"] = best["length"]
    sheet.quantities["diffuser_area_ratio"] = best["area_ratio"]
    sheet.checks += [
        at_most("vane_loading", best["loading"], choices.max_vane_loading, "Lower diffuser_area_ratio."),
        at_most("divergence_angle", best["divergence"], 11.0, "Lower divergence_angle."),
    ]
    if not choices.casing_diameter:  # filling a casing needs the whole scan
        sheet.picks |= {
            "diffuser_vanes": vanes,
            "diffuser_area_ratio": best["area_ratio"],
            "divergence_angle": best["divergence"],
        }
    flow = station(rotor.task.gas, two.total_enthalpy, source.entropies[1], four.cm[first], four.cu[first])
    return diffuser, flow, sheet


def vane_thickness(choices: CasingChoices, r2: Array, analysed: bool = True) -> Array:
    usual = VANE_THICKNESS * 2 * r2
    return given(choices.diffuser_vane_thickness, np.maximum(usual, THINNEST_BLADE) if analysed else usual)


def vane_throat(
    vanes: Array, ends: tuple[Array, Array, Array, Array], width: Array, thickness: Array
) -> Array:
    """The throat of the vanes as they are drawn. It is wider than the pitch times sin β₃."""
    return vanes * width * (vane_gap(vanes, *ends) - thickness / 2)


def vane_sheet(vanes: int, ends: tuple[float, float, float, float], thickness: float) -> Sheet:
    return Sheet(
        dimensions={"diffuser_vane_length": arc_length(*ends), "diffuser_vane_thickness": thickness},
        vanes={"diffuser_vane": arc_vanes(vanes, ends[:2], ends[2:], thickness)},
    )


def _vane_inlet(source: Discharge, choices: CasingChoices, largest: float) -> tuple[float, float, Station]:
    """The radius, the width and the flow where the vanes start: eqs. 11 and 22."""
    rotor, two, impeller = source.rotor, source.flow, source.impeller
    if rotor.flow_coefficient < LOWEST_VANED_FLOW * (1 - 1e-9):
        raise InputError(
            f"The flow coefficient is {rotor.flow_coefficient:.4f}, and Aungier's vaned diffuser does not "
            f'work below {LOWEST_VANED_FLOW}: wall friction does its job. Use diffuser = "vaneless".'
        )
    alpha3 = choices.diffuser_inlet_flow_angle or max(18 + (two.flow_angle - 18) / 4, 18)
    shroud_tip = rotor.r2 + impeller.exit_width / 2 * sin(90 - impeller.exit_slope)
    r3 = max(rotor.r2 * (1 + alpha3 / 360 + two.mach_number**2 / 15), 1.02 * shroud_tip)
    r3 = choices.diffuser_inlet_diameter / 2 if choices.diffuser_inlet_diameter else r3
    if not rotor.r2 <= r3 < largest:
        raise InputError(
            f"The diffuser's vanes would start at a diameter of {2 * r3:.4g} m, outside the "
            f"{2 * rotor.r2:.4g} to {2 * largest:.4g} m that it has. "
            "Change diffuser_inlet_diameter, or allow a larger casing."
        )
    b3 = _width(source, choices, r3, alpha3, source.entropies[0])
    return (
        r3,
        b3,
        rotor.free_vortex(two, source.entropies[0], rotor.swirl_at(3, two, r3), 2 * np.pi * r3 * b3),
    )


def _vane_angle(rotor: Rotor, choices: CasingChoices, three: Station) -> float:
    """Before the choke margin opens it."""
    if not rotor.task.models.has_mechanisms:
        return max(three.flow_angle + choices.diffuser_incidence, sonic_angle(three))
    if "diffuser_incidence" in choices.model_fields_set:
        return three.flow_angle + choices.diffuser_incidence
    return three.flow_angle + rotor.best_incidence("diffuser")


def _scan(
    source: Discharge, choices: CasingChoices, three: Station, vanes: int, r3: float, b3: float, beta3: float
) -> tuple[dict[str, Array], Station]:
    """Every pair of divergence angle and area ratio, in the paper's order: eqs. 23 to 25."""
    task = source.rotor.task
    divergences = _MORE_DIVERGENCES if task.models.has_mechanisms else _DIVERGENCES
    pairs = np.meshgrid(choices.diffuser_area_ratio or _AREA_RATIOS, choices.divergence_angle or divergences)
    # With mechanisms the area ratio comes first: vanes that hardly slow the flow also pass eq. 24.
    area_ratio, divergence = (grid.ravel("F" if task.models.has_mechanisms else "C") for grid in pairs)
    opening = area_ratio * r3 * sin(beta3)
    length = np.pi * (opening - r3 * sin(beta3)) / (vanes * tan(divergence / 2))
    r4 = r3 + length * sin(beta3)
    for _ in range(25):
        beta4 = np.degrees(np.arcsin(np.minimum(opening / r4, 1)))
        r4 = r3 + (r4 - r3) * (length / arc_length(r3, beta3, r4, beta4)) ** 0.6
    lag = vane_lag(vanes, r3, beta3, r4, beta4, length)
    if choices.diffuser_lag_angle is not None:
        lag = np.full_like(lag, choices.diffuser_lag_angle)
    swirl = 1 / tan(np.maximum(beta4 - lag, 1.0))
    four = solve_continuity(
        task.mass_flow / (2 * np.pi * r4 * b3),
        lambda cm: station(task.gas, three.total_enthalpy, source.entropies[1], cm, cm * swirl),
        three.static,
        swirl,
    )
    loading = vane_loading((r3, three), (r4, four), vanes * length)
    diffuses = (four.kinetic_energy < three.kinetic_energy) & (opening < r4)
    diffuses &= (loading > 0) | (not task.models.has_mechanisms)
    found = {"area_ratio": area_ratio, "divergence": divergence, "length": length, "r4": r4, "beta4": beta4}
    return found | {"lag": lag, "loading": np.where(diffuses, loading, np.inf)}, four


def walls(tip: Array, slope: float, diffuser: Diffuser, end: float) -> dict[str, Array]:
    """The diffuser's walls from the impeller's trailing edge, `tip`, out to the radius `end`.

    Arcs turn a mixed-flow exit to radial, and the shroud takes up every change of width.
    """
    assert diffuser.inlet_diameter and diffuser.inlet_width and diffuser.exit_width
    hub, shroud = tip[:1], tip[1:]
    if slope < 90:
        b2, rise = np.hypot(*(tip[1] - tip[0])), sin(90 - slope)
        radius = np.clip((end - tip[1, 1]) / 2 / rise, 0, b2)
        centre = (tip[1, 0] - radius * sin(slope), tip[1, 1] + radius * rise)
        hub, shroud = (arc(centre, (r, r), slope - 90, 0) for r in (radius + b2, radius))
    back = hub[-1, 0]
    widths = {
        diffuser.inlet_diameter / 2: diffuser.inlet_width,
        diffuser.exit_diameter / 2: diffuser.exit_width,
        end: diffuser.exit_width,
    }
    beyond = [[back - width, r] for r, width in widths.items() if r > shroud[-1, 1] or r == end]
    contours = {
        "diffuser_hub": np.vstack([hub, [back, end]]),
        "diffuser_shroud": np.vstack([shroud, *beyond]),
    }
    if diffuser.vanes:
        for name, diameter in (("leading", diffuser.inlet_diameter), ("trailing", diffuser.exit_diameter)):
            r = diameter / 2
            contours[f"vane_{name}_edge"] = np.array(
                [[np.interp(r, wall[:, 1], wall[:, 0]), r] for wall in list(contours.values())[:2]]
            )
    return contours
