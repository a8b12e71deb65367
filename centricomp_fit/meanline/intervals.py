"""90 % prediction intervals, from the coefficients' joint covariance plus the scatter on data left out.

Near a tested machine its own covariance and scatter hold. With distance they give way to those of a
machine not seen, which include the spread between machines.
"""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import ALL_SLOTS, ModelSet, Uncertainty
from centricomp_fit.correlations.correlation import Z90
from centricomp_fit.meanline.binding import StageModel
from centricomp_fit.meanline.compressor import Compressor
from centricomp_fit.meanline.sensitivity import Sensitivities, sensitivities
from centricomp_fit.meanline.train import TrainFlow

QUANTITIES = ("pressure_ratio", "isentropic_efficiency", "polytropic_efficiency")


def has_intervals(compressor: Compressor) -> bool:
    return any(model.models.uncertainty for model in compressor.stages)


def _outputs(flow: TrainFlow) -> list[Array]:
    return [np.log(flow.pressure_ratio), flow.isentropic_efficiency, flow.polytropic_efficiency]


def share_of(model: StageModel, machine: str | None, part: str) -> Array:
    """How much of a part's variance is that of a tested machine, or with None that of one not seen."""
    weights = model.weights.get(part, {})
    near = sum(weights.values())
    return np.maximum(1 - near * near, 0.0) if machine is None else weights.get(machine, 0.0) * near


def _sources(compressor: Compressor) -> Iterator[tuple[ModelSet, str | None, Uncertainty]]:
    for models in dict.fromkeys(model.models for model in compressor.stages):
        stages = [model for model in compressor.stages if model.models is models]
        for key in (None, *dict.fromkeys(key for m in stages for own in m.weights.values() for key in own)):
            uncertainty = models.uncertainty if key is None else models.machines[key].uncertainty
            if uncertainty and any(
                np.max(share_of(m, key, p)) > 1e-6 for m in stages for p in ("impeller", "exit")
            ):
                yield models, key, uncertainty


def loadings(compressor: Compressor, flow: TrainFlow) -> tuple[Array, Array]:
    """ln PR and both efficiencies, and their change with each of some independent errors of size 1.

    The second is (output, point, error). Its products are the covariance between points.
    """
    sources = list(_sources(compressor))
    names = dict.fromkeys(name for *_, uncertainty in sources for name in uncertainty.correlations)
    found = sensitivities(compressor, flow, names, _outputs)
    parts = [np.zeros((*found.values.shape, 0))]
    for models, key, uncertainty in sources:
        if uncertainty.correlations:
            gradient = _gradient(compressor, found, models, key, uncertainty)
            parts.append(gradient @ models.error_loadings(key))
    return found.values, np.concatenate(parts, axis=-1)


def _gradient(
    compressor: Compressor, found: Sensitivities, models: ModelSet, key: str | None, uncertainty: Uncertainty
) -> Array:
    blocks = {
        name: np.zeros((*found.values.shape, len(models[name].coefficients)))
        for name in uncertainty.correlations
    }
    for (index, name), each in found.by_correlation.items():
        if (model := compressor.stages[index]).models is models and name in blocks:
            share = np.sqrt(share_of(model, key, ALL_SLOTS[name].part))
            blocks[name] += (share * each.slope)[..., None] * each.gradient
    return np.concatenate(list(blocks.values()), axis=-1)


def scatter_variances(compressor: Compressor) -> tuple[Array, Array]:
    """Of the head as a share of itself, and of the efficiency. A train has that of its least known stage."""
    head, efficiency = [0.0] * len(compressor.stages), [0.0] * len(compressor.stages)
    for models, key, uncertainty in _sources(compressor):
        for index, model in enumerate(compressor.stages):
            if model.models is models:
                share = sum(share_of(model, key, part) for part in ("impeller", "diffuser", "exit")) / 3
                head[index] += share * uncertainty.scatter.log_head**2
                efficiency[index] += share * uncertainty.scatter.efficiency**2
    return reduce(np.maximum, head), reduce(np.maximum, efficiency)


def variances(compressor: Compressor, flow: TrainFlow) -> tuple[Array, Array, Array]:
    """ln PR and both efficiencies, their variance from the coefficients, and that from the scatter."""
    (values, errors), (head, efficiency) = loadings(compressor, flow), scatter_variances(compressor)
    level = np.ones_like(values[0])
    return (
        values,
        np.vecdot(errors, errors),
        np.array([head * values[0] ** 2, efficiency * level, efficiency * level]),
    )


def interval_columns(compressor: Compressor, flow: TrainFlow) -> dict[str, Array]:
    """No interval holds an efficiency outside 0 to 1, or more pressure than the work can give."""
    values, from_fit, from_scatter = variances(compressor, flow)
    half = Z90 * np.sqrt(from_fit + from_scatter)
    lossless = np.log(flow.lossless_pressure_ratio)
    lowest = np.minimum(values, 0.0)
    highest = np.array([np.maximum(1.1 * lossless, values[0]), *np.maximum(values[1:], 1.0)])
    ends = {"low": np.maximum(values - half, lowest), "high": np.minimum(values + half, highest)}
    return {
        f"{quantity}_{side}": np.exp(end[row]) if quantity == "pressure_ratio" else end[row]
        for row, quantity in enumerate(QUANTITIES)
        for side, end in ends.items()
    }
