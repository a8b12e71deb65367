"""90 % prediction intervals, from the coefficients' joint covariance plus the scatter on data left out."""

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations.correlation import Z90
from centricomp_fit.meanline.compressor import Compressor
from centricomp_fit.meanline.conditions import Conditions
from centricomp_fit.meanline.sensitivity import sensitivities
from centricomp_fit.meanline.train import TrainFlow

QUANTITIES = ("pressure_ratio", "isentropic_efficiency", "polytropic_efficiency")


def has_intervals(compressor: Compressor) -> bool:
    return any(model.models.uncertainty for model in compressor.stages)


def _outputs(flow: TrainFlow) -> list[Array]:
    return [np.log(flow.pressure_ratio), flow.isentropic_efficiency, flow.polytropic_efficiency]


def variances(compressor: Compressor, points: Conditions) -> tuple[Array, Array, Array]:
    """ln PR and both efficiencies, their variance from the coefficients, and that from the scatter."""
    known = {
        model.models: model.models.uncertainty for model in compressor.stages if model.models.uncertainty
    }
    names = dict.fromkeys(name for uncertainty in known.values() for name in uncertainty.correlations)
    found = sensitivities(compressor, points, names, _outputs)
    values, derivatives = found.values, {key: each.derivative for key, each in found.by_correlation.items()}
    from_fit = np.zeros_like(values)
    for models, uncertainty in known.items():
        own = [index for index, model in enumerate(compressor.stages) if model.models is models]
        blocks = [
            sum(
                (derivatives[index, name] for index in own if (index, name) in derivatives),
                np.zeros((*values.shape, len(models[name].coefficients))),
            )
            for name in uncertainty.correlations
        ]
        if blocks:
            gradient = np.concatenate(blocks, axis=-1)
            from_fit += np.maximum(
                (np.einsum("opi,ij->opj", gradient, uncertainty.covariance) * gradient).sum(-1), 0
            )
    log_head = max(uncertainty.scatter.log_head for uncertainty in known.values())
    efficiency = np.full(len(points), max(uncertainty.scatter.efficiency for uncertainty in known.values()))
    return values, from_fit, np.array([log_head * values[0], efficiency, efficiency]) ** 2


def interval_columns(compressor: Compressor, points: Conditions) -> dict[str, Array]:
    values, from_fit, from_scatter = variances(compressor, points)
    half = Z90 * np.sqrt(from_fit + from_scatter)
    ends = {"low": values - half, "high": values + half}
    return {
        f"{quantity}_{side}": np.exp(end[row]) if quantity == "pressure_ratio" else end[row]
        for row, quantity in enumerate(QUANTITIES)
        for side, end in ends.items()
    }
