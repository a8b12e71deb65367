"""Grouped validation: what is left out together, and the figures that come of it."""

from collections.abc import Sequence

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import Statistics

BLOCKS = 5
SIMPLER_MARGIN = 1.05  # a form must beat every simpler one by this factor to be chosen


def blocks_along(x: Array) -> Array:
    """Runs of neighbours along x, as groups for points that have none. Equal values stay together."""
    distinct, rank = np.unique(x, return_inverse=True)
    return rank * min(BLOCKS, max(len(distinct) // 2, min(len(distinct), 3))) // len(distinct)


def fold_numbers(groups: Array, most: int) -> Array:
    """The fold of each row: one for each group, up to `most`.

    With a single group it is -1, never left out.
    """
    distinct, folds = np.unique(np.asarray(groups, str), return_inverse=True)
    if len(distinct) < 2:
        return np.full(len(folds), -1)
    if len(distinct) > most:
        from sklearn.model_selection import GroupKFold

        codes = folds.copy()
        for number, (_, rows) in enumerate(GroupKFold(most).split(codes, groups=codes)):
            folds[rows] = number
    return folds


def simplest_good(errors: Sequence[float], resolution: float = 0.0) -> int:
    """The first of the errors, listed from simple to complex, that is nearly as small as any."""
    return int(np.argmax(np.array(errors) <= SIMPLER_MARGIN * min(errors) + resolution))


def rms(values: Array) -> float | None:
    """The root mean square of what is known, or None if nothing is."""
    known = np.asarray(values, float)
    known = known[np.isfinite(known)]
    return float(np.sqrt(np.mean(known**2))) if known.size else None


def r_squared(values: Array, predicted: Array, weights: Array = 1.0) -> float | None:
    """1 - SSE/SST over the known pairs, or None where the values do not vary."""
    known = np.isfinite(values) & np.isfinite(predicted)
    y, fitted, w = values[known], predicted[known], np.broadcast_to(weights, values.shape)[known]
    if y.size < 2 or np.ptp(y) <= 1e-14 * np.abs(y).max():
        return None
    return float(1 - np.sum(w * (y - fitted) ** 2) / np.sum(w * (y - np.average(y, weights=w)) ** 2))


def statistics(
    values: Array, fitted: Array, left_out: Array, coefficients: float, left_out_by: str, weights: Array = 1.0
) -> Statistics:
    """R² is weighted by the stated uncertainties alone: a point that a robust fit lowered counts in full."""
    count, r2, reasons = len(values), r_squared(values, fitted, weights), {}
    spare = count - coefficients
    if r2 is None:
        reasons["r2"] = "the values do not vary"
    if r2 is None or spare < 1:
        reasons["adjusted_r2"] = reasons.get("r2", "there are no more points than coefficients")
    if (error := rms(left_out - values)) is None:
        reasons["left_out_rmse"] = "too few groups or points are left to fit when one group is left out"
    return Statistics(
        points=count,
        r2=r2,
        adjusted_r2=None if r2 is None or spare < 1 else 1 - (1 - r2) * (count - 1) / spare,
        rmse=rms(fitted - values),
        left_out_rmse=error,
        left_out_r2=r_squared(values, left_out, weights),
        left_out_by=None if error is None else left_out_by,
        reasons=reasons,
    )
