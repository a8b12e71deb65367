"""The choice of a form by grouped validation, preferring the simpler."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TypeVar

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations.shapes import Rational
from centricomp_fit.fitting.groups import fold_numbers, simplest_good
from centricomp_fit.fitting.regression.estimators import FitError, Solution

RESOLUTION = 1e-7  # errors below this share of the values count as equal
Fitted = TypeVar("Fitted")
CURVES = ("poly:0", "poly:1", "power", "poly:2", "rational:1/1", "poly:3", "bucket", "spline:5")


def curve_forms(first: str, varying: Collection[str]) -> list[str]:
    """Every shape in the first input, alone and with those further inputs that vary."""
    forms = [*CURVES, *(("terms:1,1/x", "terms:1,x,1/x") if first == "flow_coefficient" else ())]
    extras = []
    if mach := next((name for name in ("tip_mach_number", "mach_number") if name in varying), None):
        extras += [mach, f"{mach},x*{mach}", f"{mach},x*{mach},{mach}^2"]
    if "throat_loading" in varying:
        extras += [",".join([*extra.split(","), "throat_loading^20"]).lstrip(",") for extra in ["", *extras]]
    forms += [f"{curve}+{extra}" for curve in ("poly:1", "poly:2", "poly:3") for extra in extras]
    return forms + [f"{curve}+{extra}" for curve in ("bucket", "spline:5") for extra in extras[-1:]]


def compare(
    candidates: Sequence[str], fit: Callable[[str], tuple[Solution, Array]], groups: Array
) -> dict[str, float]:
    """The error on groups left out of each candidate that can be fitted, from simple to complex.

    `fit` gives a candidate's solution and the values that it was fitted to. Within the folds, a
    nonlinear form is linearised at that solution.
    """
    folds = fold_numbers(groups, 10)
    tried, failure = [], FitError("There is no form to choose from.")
    for candidate in reversed(candidates):
        try:
            solution, values = fit(candidate)
        except FitError as error:
            failure = error  # the simplest candidate's, in the end
            continue
        tried.append(
            (
                len(solution.coefficients),
                candidates.index(candidate),
                _left_out_error(solution, values, folds),
            )
        )
    if not tried:
        raise failure
    tried.sort()
    return {candidates[index]: error for _, index, error in tried}


def fit_best(errors: Mapping[str, float], values: Array, fit: Callable[[str], Fitted]) -> tuple[str, Fitted]:
    """Fit the simplest form that is nearly as good as any.

    One that degenerates when fitted in full gives way.
    """
    left = dict(errors)
    while True:
        best = list(left)[simplest_good(list(left.values()), RESOLUTION * np.abs(values).max())]
        try:
            return best, fit(best)
        except FitError:
            del left[best]
            if not left:
                raise


def _left_out_error(solution: Solution, values: Array, folds: Array) -> float:
    root = np.sqrt(solution.weights)
    design, residuals = solution.design * root[:, None], (values - solution.fitted) * root
    squares = 0.0
    for fold in np.unique(folds):
        kept = folds != fold
        step, _, rank, _ = np.linalg.lstsq(design[kept], residuals[kept], rcond=1e-9)
        if rank < design.shape[1]:
            return np.inf
        squares += np.sum((residuals[~kept] - design[~kept] @ step) ** 2)
    return float(np.sqrt(squares / len(values)))


def check_no_pole(solution: Solution, span: Mapping[str, tuple[float, float]]) -> None:
    """Refuse a rational curve that runs to infinity anywhere that it would be evaluated."""
    form = solution.form
    if isinstance(form.shape, Rational):
        divisor = form.shape.divisor(
            solution.coefficients[: len(form.shape.names)], np.linspace(*span[form.shape_input], 400)
        )
        if divisor.min() * divisor.max() <= 0:
            raise FitError(
                f'"{form.label}" has a pole in or near the range of the points. Choose another form.'
            )
