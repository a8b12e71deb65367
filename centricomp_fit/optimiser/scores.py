"""How good a finished design is at the duties, and how sure the gain from one to another is."""

from dataclasses import dataclass

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations.correlation import Z90
from centricomp_fit.meanline import predict
from centricomp_fit.meanline.intervals import has_intervals, loadings, scatter_variances
from centricomp_fit.meanline.proportions import PROPORTIONS
from centricomp_fit.optimiser.duties import Duties
from centricomp_fit.optimiser.problem import Problem
from centricomp_fit.sizing import Design


@dataclass(frozen=True)
class Score:
    """The prediction at each duty. Efficiencies are polytropic, and NaN if a duty chokes."""

    columns: dict[str, Array]
    weights: Array

    @property
    def efficiency(self) -> float:
        return float(self.weights @ self.columns["polytropic_efficiency"])

    @property
    def lower_bound(self) -> float | None:
        low = self.columns.get("polytropic_efficiency_low")
        return None if low is None else float(self.weights @ low)

    @property
    def serves(self) -> bool:
        """Whether no duty chokes, and none of the other duties is in surge."""
        return bool(np.isfinite(self.efficiency)) and "surge" not in self.columns["status"][1:]

    def objective(self, cautious: bool) -> float:
        return self.lower_bound if cautious and self.lower_bound is not None else self.efficiency


def score(design: Design, duties: Duties) -> Score:
    points = duties.on(design.compressor, design.stages[0].speed)
    return Score(predict(design.compressor, points).columns, duties.weights)


def gain_half_width(problem: Problem, x: Array) -> float | None:
    """Half the 90 % interval of the gain from the sized design to `x`, or None if the version has none.

    An error in a coefficient moves both designs, so most of it cancels. So does the scatter that the
    coefficients do not explain, as far as the two designs are alike.
    """
    if not has_intervals(problem.start.compressor):
        return None
    _, compressor, points = problem.variants(np.column_stack([0 * x, x]))
    weights = np.kron(problem.duties.weights, [-1.0, 1.0])
    errors = weights @ loadings(compressor, compressor.run(points))[1][2]
    square = max(
        sum(
            PROPORTIONS[name].distance(*np.broadcast_to(value, len(points))[:2]) ** 2
            for name, value in own.items()
        )
        for own in (model.proportions for model in compressor.stages)
    )
    scatter = np.mean(scatter_variances(compressor)[1])
    return float(Z90 * np.sqrt(errors @ errors + 2 * scatter * (1 - np.exp(-square / 2))))
