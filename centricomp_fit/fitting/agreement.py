"""Whether newly stored data agree with the current version."""

import numpy as np
import pandas as pd

from centricomp_fit.correlations import Correlation, ModelSet
from centricomp_fit.correlations.correlation import Z90
from centricomp_fit.fitting.bias import Tested, find_bias
from centricomp_fit.fitting.misses import error_variances, errors
from centricomp_fit.fitting.readings import Rig
from centricomp_fit.meanline.characteristic import has_curves

MOST_OUTSIDE = 0.5  # the share of values outside their 90 % interval from which data are said to disagree
_ADVICE = "Check the file, its units and its machine before you refit."


def readings_disagreement(rig: Rig, models: ModelSet, tested: Tested) -> list[str]:
    """A systematic miss with its likely cause, or else each quantity that is mostly outside its interval."""
    if bias := find_bias(rig, models, tested):
        return [f"The new data disagree with {models.name} systematically. {bias} {_ADVICE}"]
    rig = rig[~rig.table["choked"]]
    if not len(rig) or not (rig.machine.stages or has_curves(models)):
        return []
    found, messages = errors(rig, models), []
    for (name, variances), unit in zip(error_variances(rig, models).items(), ("%", "points"), strict=True):
        known = np.isfinite(found[name])
        outside = np.abs(found[name][known]) > Z90 * np.sqrt(sum(variances))[known]
        if known.any() and outside.mean() > MOST_OUTSIDE:
            mean = -100 * found[name][known].mean()
            messages.append(
                f"The new data disagree with {models.name}: "
                f"{outside.sum()} of {known.sum()} readings lie outside "
                f"its 90 % interval in {name}, by {mean:+.1f} {unit} on average. {_ADVICE}"
            )
    return messages


def points_disagreement(points: pd.DataFrame, correlation: Correlation, version: str) -> list[str]:
    inputs = correlation.completed({key: points[key] for key in points if points[key].notna().all()})
    if (half := correlation.band(inputs, prediction=True)) is None:
        return []
    miss = points["value"].to_numpy() - correlation(inputs)
    outside = np.abs(miss) > half + 0.005 * np.abs(points["value"].to_numpy())
    if outside.mean() <= MOST_OUTSIDE:
        return []
    return [
        f"The new data disagree with {version}: {outside.sum()} of {len(miss)} points lie outside the 90 % "
        f"prediction band of {correlation.name}, by {miss.mean():+.3g} on average. {_ADVICE}"
    ]
