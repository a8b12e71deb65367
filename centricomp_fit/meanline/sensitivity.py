"""How results move with the coefficients of correlations. Calibration and intervals share this."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.meanline.compressor import Compressor
from centricomp_fit.meanline.conditions import Conditions

STEP = 1e-5


@dataclass(frozen=True)
class Sensitivity:
    """One correlation in one stage. `slope` is (output, point), and `gradient` is (point, coefficient)."""

    inputs: dict[str, Array]
    slope: Array
    gradient: Array

    @property
    def derivative(self) -> Array:
        """Of each output at each point, by each coefficient."""
        return self.slope[:, :, None] * self.gradient


@dataclass(frozen=True)
class Sensitivities:
    values: Array  # (output, point)
    by_correlation: dict[tuple[int, str], Sensitivity]  # by stage index and name


def sensitivities(
    compressor: Compressor, points: Conditions, names: Collection[str], outputs: Callable[..., Array]
) -> Sensitivities:
    """The `outputs` of a solved machine, and how they move with the named correlations.

    The engine runs once, with a row for each correlation's value shifted; the chain rule does the rest.
    """
    keys = [(index, name) for index in range(len(compressor.stages)) for name in names]
    shifts: dict[int, dict[str, Array]] = {}
    for (index, name), step in zip(keys, STEP * np.eye(len(keys) + 1)[1:], strict=True):
        shifts.setdefault(index, {})[name] = step[:, None]
    shape = (len(keys) + 1, len(points))
    flow = compressor.run(replace(points, mass_flow=np.broadcast_to(points.mass_flow, shape)), shifts)
    values, found = np.asarray(outputs(flow)), {}
    for row, (index, name) in enumerate(keys, 1):
        model = compressor.stages[index]
        use = flow.stages[index].passage.uses.get(name)
        if use is not None and model.correlations[name] is model.models[name]:
            inputs = {key: np.broadcast_to(value, shape)[0] for key, value in use.inputs.items()}
            slope = (values[:, row] - values[:, 0]) / STEP
            found[index, name] = Sensitivity(inputs, slope, model.correlations[name].gradient(inputs))
    return Sensitivities(values[:, 0], found)
