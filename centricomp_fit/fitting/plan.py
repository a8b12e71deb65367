"""Which correlations a family's data reach, and which of them are calibrated or regressed."""

from dataclasses import dataclass

from centricomp_fit.correlations import SLOTS, ModelSet
from centricomp_fit.correlations.slots import LOSS_SLOTS
from centricomp_fit.fitting.calibration.located import is_located
from centricomp_fit.fitting.data import FamilyData
from centricomp_fit.fitting.readings import Rig
from centricomp_fit.fitting.recipe import Recipe
from centricomp_fit.fitting.reduction import reducible, spans
from centricomp_fit.fitting.regression.loss_points import LINE_LIMITS

Spans = dict[str, tuple[str, ...]]


@dataclass(frozen=True)
class Plan:
    """`spans` are the elements that each loss's points hold together.

    `covers` are those of the plain curves, which then stand for them in the engine. A sum of mechanisms
    goes on counting its own element alone. `reduces` says whether a regression needs reduced points.
    """

    calibrated: list[str]
    regressed: list[str]
    reduces: bool
    spans: Spans
    covers: Spans
    warnings: list[str]


def plan_of(data: FamilyData, parent: ModelSet, recipe: Recipe) -> Plan:
    """Slip and every loss that the readings pass through are calibrated, with two exceptions.

    Points with a form in the recipe are regressed. So are points of no machine, which replace mechanisms.
    """
    rigs = [rig for rig in data.rigs if rig.machine.stages]
    stages = [s for rig in rigs if not rig.table["choked"].all() for s in rig.machine.stages]
    reached = [n for s in stages for n in ("slip_factor", *(LOSS_SLOTS[element] for element in s.elements))]
    reached = list(dict.fromkeys(reached)) if recipe.path == "auto" else []
    reduced = _reducible(rigs)
    with_points = {*data.points, *reduced}
    warnings = [
        f"The recipe's form for {name} is not used: it has no points, so it is calibrated."
        for name in reached
        if name in recipe.forms and name not in with_points
    ]

    def is_regressed(name: str) -> bool:
        if name in recipe.forms and name in with_points:
            return True
        return (
            name in data.points and parent[name].form.is_physical and not is_located(data.points[name], rigs)
        )

    calibrated = [name for name in reached if not is_regressed(name)]
    held = {name: span for name, span in (data.covers | spans(rigs)).items() if span}
    covers = {n: span for n, span in held.items() if n not in calibrated or not parent[n].form.is_physical}
    counted = _counted(rigs, parent, covers)
    calibrated = [name for name in calibrated if name in counted]
    regressed = [name for name in SLOTS if name not in (*calibrated, *LINE_LIMITS)]
    return Plan(calibrated, regressed, bool(reduced & set(regressed)), held, covers, warnings)


def _reducible(rigs: list[Rig]) -> set[str]:
    """The correlations that `reduce` gives points of."""
    stages = [stage for rig in rigs if len(reducible(rig)) for stage in rig.machine.stages]
    return {n for s in stages for n in ("slip_factor", "impeller_loss", LOSS_SLOTS[s.elements[2]])}


def _counted(rigs: list[Rig], parent: ModelSet, covers: Spans) -> set[str]:
    """Slip, and the losses that some stage does not count as part of another's span."""
    counted = {"slip_factor"}
    for elements in (stage.elements for rig in rigs for stage in rig.machine.stages):
        losses = [LOSS_SLOTS[element] for element in elements]
        own = [covers.get(name, parent[name].covers) for name in losses]
        covered = {LOSS_SLOTS[element] for span in own if set(span) <= set(elements) for element in span[1:]}
        counted |= set(losses) - covered
    return counted
