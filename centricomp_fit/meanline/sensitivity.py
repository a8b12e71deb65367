"""How results move with the coefficients of correlations. Calibration and intervals share this."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.meanline.compressor import Compressor
from centricomp_fit.meanline.conditions import Conditions
from centricomp_fit.meanline.train import TrainFlow

STEP = 1e-5


def sensitivities(
    compressor: Compressor, points: Conditions, names: Collection[str], outputs: Callable[[TrainFlow], Array]
) -> tuple[Array, dict[tuple[int, str], Array]]:
    """The outputs, shaped (output, point), and their derivatives by stage index and correlation.

    Each derivative is shaped (output, point, coefficient). The engine runs once, with a row for each
    correlation's value shifted; the chain rule then gives every coefficient.
    """
    keys = [(index, name) for index in range(len(compressor.stages)) for name in names]
    shifts: dict[int, dict[str, Array]] = {}
    for (index, name), step in zip(keys, STEP * np.eye(len(keys) + 1)[1:], strict=True):
        shifts.setdefault(index, {})[name] = step[:, None]
    shape = (len(keys) + 1, len(points))
    flow = compressor.run(replace(points, mass_flow=np.broadcast_to(points.mass_flow, shape)), shifts)
    values, derivatives = np.asarray(outputs(flow)), {}
    for row, (index, name) in enumerate(keys, 1):
        model = compressor.stages[index]
        use = flow.stages[index].passage.uses.get(name)
        if use is not None and model.correlations[name] is model.models[name]:
            inputs = {key: np.broadcast_to(value, shape)[0] for key, value in use.inputs.items()}
            slope = (values[:, row] - values[:, 0]) / STEP
            derivatives[index, name] = slope[:, :, None] * model.correlations[name].gradient(inputs)
    return values[:, 0], derivatives
