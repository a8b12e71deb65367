"""90 % prediction intervals, from the coefficients' joint covariance plus the scatter on data left out."""

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations.correlation import Z90
from centricomp_fit.meanline.compressor import Compressor
from centricomp_fit.meanline.sensitivity import sensitivities
from centricomp_fit.meanline.train import TrainFlow

QUANTITIES = ("pressure_ratio", "isentropic_efficiency", "polytropic_efficiency")


def has_intervals(compressor: Compressor) -> bool:
    return any(model.models.uncertainty for model in compressor.stages)


def _outputs(flow: TrainFlow) -> list[Array]:
    return [np.log(flow.pressure_ratio), flow.isentropic_efficiency, flow.polytropic_efficiency]


def variances(compressor: Compressor, flow: TrainFlow) -> tuple[Array, Array, Array]:
    """ln PR and both efficiencies, their variance from the coefficients, and that from the scatter."""
    known = {
        model.models: model.models.uncertainty for model in compressor.stages if model.models.uncertainty
    }
    names = dict.fromkeys(name for uncertainty in known.values() for name in uncertainty.correlations)
    found = sensitivities(compressor, flow, names, _outputs)
    values, from_fit = found.values, np.zeros_like(found.values)
    for models, uncertainty in known.items():
        blocks = {
            name: np.zeros((*values.shape, len(models[name].coefficients)))
            for name in uncertainty.correlations
        }
        for (index, name), each in found.by_correlation.items():
            if compressor.stages[index].models is models and name in blocks:
                blocks[name] += each.derivative
        if blocks:
            gradient = np.concatenate(list(blocks.values()), axis=-1)
            from_fit += np.maximum(np.vecdot(gradient @ np.array(uncertainty.covariance), gradient), 0)
    log_head = max(uncertainty.scatter.log_head for uncertainty in known.values())
    efficiency = np.full_like(
        values[1], max(uncertainty.scatter.efficiency for uncertainty in known.values())
    )
    return values, from_fit, np.array([log_head * values[0], efficiency, efficiency]) ** 2


def interval_columns(compressor: Compressor, flow: TrainFlow) -> dict[str, Array]:
    values, from_fit, from_scatter = variances(compressor, flow)
    half = Z90 * np.sqrt(from_fit + from_scatter)
    ends = {"low": values - half, "high": values + half}
    return {
        f"{quantity}_{side}": np.exp(end[row]) if quantity == "pressure_ratio" else np.minimum(end[row], 1)
        for row, quantity in enumerate(QUANTITIES)
        for side, end in ends.items()
    }
