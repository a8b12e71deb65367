"""What one pass of sizing takes from the analysis of the pass before it, so that both have one loss model."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import Correlation
from centricomp_fit.correlations.slots import LOSS_SLOTS
from centricomp_fit.machine import ReturnChannel
from centricomp_fit.meanline.geometry import tan
from centricomp_fit.meanline.stage import StageFlow

# Of a throat's capacity, at the flow of the choke margin. An impeller that is nearly full loses so much
# that it chokes whatever follows it.
FULLEST = {"impeller": 0.96, "diffuser": 0.99}
MOST_OPENING = 1.15  # of a throat, in one pass: behind an element that chokes, its loading means nothing


@dataclass(frozen=True)
class RowAnalysis:
    """A row of blades or vanes. `choke_sine` is the sine of the inlet angle that keeps the choke margin."""

    best_incidence: float
    choke_sine: float


@dataclass(frozen=True)
class Analysis:
    """One stage at its duty.

    `values` stand in for the paper's correlations of the same names. `entropy_rises` are over u₂², up to
    stations 2, 3 and 4 and the outlet. `swirl_kept` is the share of r·cu that reaches stations 3 and 4.
    `turning` is the exit swirl over that of eq. 17, which knows nothing of the flow over open blades' tips.
    `picks` are the choices that move in steps, once they are held so that the passes can settle.
    """

    values: dict[str, float]
    slip: Correlation
    turning: float
    entropy_rises: Array
    wall_friction: float
    swirl_kept: tuple[float, float]
    rows: dict[str, RowAnalysis]
    return_flow_angle: float | None
    picks: dict[str, Any]


def throat_loadings(flow: StageFlow) -> dict[str, Array]:
    """For the impeller and for a diffuser with vanes, the flow over the most that the throat passes."""
    uses, elements = flow.passage.uses, flow.passage.stage.elements
    found = {"impeller": uses["impeller_choking"].inputs["throat_loading"]}
    if elements[2] != "vaneless_diffuser":
        found["diffuser"] = uses["vane_choking"].inputs["throat_loading"]
    return {row: loading / uses[f"{row}_choke"].value for row, loading in found.items()}


def analysis_of(flow: StageFlow, picks: dict[str, Any]) -> Analysis:
    """`flow` has two points: the duty, and the flow of the choke margin."""
    passage, stage = flow.passage, flow.passage.stage
    uses, g, (_, _, two, three, four) = passage.uses, passage.geometry, flow.stations
    entropies = [station.static.entropy for station in (two, three, four)] + [flow.outlet.entropy]
    angles: dict[str, Array] = {
        "impeller": stage.impeller.inlet_blade_angle,
        "diffuser": stage.diffuser.inlet_vane_angle,
    }
    best = {"impeller": "impeller_best_incidence", "diffuser": "vane_best_incidence"}
    rows = {
        row: RowAnalysis(
            _at_duty(uses[best[row]].value),
            float(np.sin(np.radians(angles[row])) * np.fmin(high / FULLEST[row], MOST_OPENING)),
        )
        for row, (_, high) in throat_loadings(flow).items()
    }
    unslipped = passage.u2 - flow.distortion * two.cm / tan(stage.impeller.exit_blade_angle)
    arriving = None
    if isinstance(stage.exit, ReturnChannel) and (use := uses.get(LOSS_SLOTS["return_channel"])):
        arriving = stage.exit.inlet_vane_angle - _at_duty(use.inputs["incidence"])
    return Analysis(
        values={
            "parasitic_work": _at_duty(flow.losses["parasitic"].coefficient),
            "seal_leakage": _at_duty(passage.impeller_flow / passage.mass_flow) - 1,
            "tip_distortion": _at_duty(flow.distortion),
        },
        slip=passage.model.correlations["slip_factor"],
        turning=_at_duty(two.cu / (uses["slip_factor"].value * unslipped)),
        entropy_rises=np.array([_at_duty((s - flow.inlet.entropy) / passage.u2**2) for s in entropies]),
        wall_friction=_at_duty(uses["vaneless_friction"].value),
        swirl_kept=(_at_duty(three.cu * g.r3 / (two.cu * g.r2)), _at_duty(four.cu * g.r4 / (two.cu * g.r2))),
        rows=rows,
        return_flow_angle=arriving,
        picks=picks,
    )


def _at_duty(value: Array) -> float:
    return float(np.ravel(value)[0])
