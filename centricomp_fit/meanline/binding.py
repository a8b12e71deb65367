"""Which correlations a stage uses, given what each one covers."""

from collections.abc import Collection
from dataclasses import dataclass

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import PHYSICAL, SLIP_MODELS, Correlation, ModelSet
from centricomp_fit.correlations.slots import LOSS_SLOTS
from centricomp_fit.correlations.stall import STALL
from centricomp_fit.machine import Machine, Stage, Volute
from centricomp_fit.meanline.geometry import Geometry, geometry_of
from centricomp_fit.meanline.proportions import has_impeller, proportions_of, weights_of
from centricomp_fit.meanline.surfaces import Surfaces, surfaces_of


@dataclass(frozen=True)
class StageModel:
    """A stage with its correlations. `covered` elements lose nothing: another's correlation holds it.

    `replaced` correlations are not those of `models`. `weights` are those of the tested machines, by part.
    """

    stage: Stage
    geometry: Geometry
    surfaces: Surfaces
    models: ModelSet
    correlations: dict[str, Correlation]
    covered: frozenset[str]
    replaced: frozenset[str]
    weights: dict[str, dict[str, Array]]
    warnings: tuple[str, ...]

    @property
    def proportions(self) -> dict[str, Array]:
        return proportions_of(self.stage, self.geometry, self.surfaces)


def usable(models: ModelSet, name: str, stages: Collection[Collection[str]]) -> Correlation:
    """A loss, or the one to fall back on if no stage has all the elements that it covers."""
    correlation = models[name]
    while correlation.base and not any(set(correlation.covers) <= set(elements) for elements in stages):
        correlation = correlation.base
        if models.has_mechanisms and correlation.base is None:
            return PHYSICAL[name]
    return correlation


def same_impeller(machine: Machine, models: ModelSet) -> list[str]:
    """The tested machines that are this one, or have one of its impellers at any scale."""
    own = [bind(stage, PHYSICAL).proportions for stage in machine.stages]
    return [
        tested.name
        for key, tested in models.machines.items()
        if key == machine.fingerprint or any(has_impeller(tested, proportions) for proportions in own)
    ]


def assumed_geometry(machine: Machine) -> tuple[str, ...]:
    """The mechanisms whose input `assumed` is 1 in some stage."""
    names: list[str] = []
    for stage in machine.stages:
        surfaces = surfaces_of(stage, geometry_of(stage))
        if surfaces.blades.assumed:
            names += ["impeller_throat", "impeller_best_incidence"]
        if surfaces.vanes and surfaces.vanes.assumed:
            names += ["diffuser_throat", "vane_best_incidence"]
        if isinstance(stage.exit, Volute) and stage.exit.design_flow_angle is None:
            names.append("volute_throat")
    return tuple(dict.fromkeys(names))


def bind(stage: Stage, models: ModelSet) -> StageModel:
    geometry = geometry_of(stage)
    surfaces = surfaces_of(stage, geometry)
    weights = weights_of(proportions_of(stage, geometry, surfaces), models.machines) if models.fades else {}
    correlations, warnings = {**STALL, **models.correlations}, []
    for name, correlation in models.correlations.items():
        near = weights.get(correlation.slot.part, {})
        if any(name in models.machines[key].offsets for key in near):
            correlations[name] = models.blended(name, near)
    replaced: dict[str, Correlation] = {}
    for name in (LOSS_SLOTS[element] for element in stage.elements):
        if missing := set(models[name].covers) - set(stage.elements):
            lacking = " and ".join(sorted(missing)).replace("_", " ")
            warnings.append(
                f"{name} of {models.name} includes a {lacking}, which this stage lacks: the parent's is used."
            )
            replaced[name] = usable(models, name, [stage.elements])
    if stage.slip_model and models["slip_factor"].is_fitted:
        warnings.append(f'The fitted slip of {models.name} replaces slip_model = "{stage.slip_model}".')
    elif stage.slip_model:
        replaced["slip_factor"] = SLIP_MODELS[stage.slip_model]
    correlations |= replaced
    covered = {other for e in stage.elements for other in correlations[LOSS_SLOTS[e]].covers if other != e}
    channel = correlations["channel_diffuser_loss"]
    if stage.diffuser.type == "channel" and not (channel.is_fitted or channel.form.is_physical):
        warnings.append(
            "No curve is published for a channel diffuser: the vaned one is used until it is fitted."
        )
    if synthetic := sorted(name for name, c in correlations.items() if "synthetic" in c.origins):
        named = ", ".join(synthetic) if len(synthetic) < 8 else f"{len(synthetic)} correlations"
        warnings.append(f"Fitted to synthetic points, which are no evidence: {named}.")
    sets = frozenset(covered), frozenset(replaced)
    return StageModel(stage, geometry, surfaces, models, correlations, *sets, weights, tuple(warnings))
