"""Which correlations a stage uses, given what each one covers."""

from dataclasses import dataclass

from centricomp_fit.correlations import SLIP_MODELS, Correlation, ModelSet
from centricomp_fit.correlations.slots import LOSS_SLOTS
from centricomp_fit.machine import Stage
from centricomp_fit.meanline.geometry import Geometry, geometry_of


@dataclass(frozen=True)
class StageModel:
    """A stage with its correlations. `covered` elements lose nothing: another's correlation holds it."""

    stage: Stage
    geometry: Geometry
    models: ModelSet
    correlations: dict[str, Correlation]
    covered: frozenset[str]
    warnings: tuple[str, ...]


def bind(stage: Stage, models: ModelSet) -> StageModel:
    correlations, warnings = dict(models.correlations), []
    covered: set[str] = set()
    for element in stage.elements:
        name = LOSS_SLOTS[element]
        correlation = correlations[name]
        while missing := set(correlation.covers) - set(stage.elements):
            assert correlation.base is not None, "a correlation that covers others was fitted from a parent"
            lacking = " and ".join(sorted(missing)).replace("_", " ")
            warnings.append(
                f"{name} of {models.name} includes a {lacking}, which this stage lacks: the parent's is used."
            )
            correlation = correlation.base
        correlations[name] = correlation
        covered |= set(correlation.covers) - {element}
    if stage.diffuser.type == "channel" and correlations["channel_diffuser_loss"].base is None:
        warnings.append(
            "No curve is published for a channel diffuser: the vaned one is used until it is fitted."
        )
    if stage.slip_model:
        if correlations["slip_factor"].base is None:
            correlations["slip_factor"] = SLIP_MODELS[stage.slip_model]
        else:
            warnings.append(f'The fitted slip of {models.name} replaces slip_model = "{stage.slip_model}".')
    if synthetic := sorted(name for name, c in correlations.items() if "synthetic" in c.origins):
        warnings.append(f"Fitted to synthetic points, which are no evidence: {', '.join(synthetic)}.")
    return StageModel(stage, geometry_of(stage), models, correlations, frozenset(covered), tuple(warnings))
