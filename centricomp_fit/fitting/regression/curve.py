"""One curve through any two columns, with no workspace."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import parse_form
from centricomp_fit.fitting.groups import blocks_along, fold_numbers, statistics
from centricomp_fit.fitting.regression.estimators import FitError, Solution, solve
from centricomp_fit.fitting.regression.loss_points import cooks_distance
from centricomp_fit.fitting.regression.selection import CURVES, check_no_pole, compare, fit_best
from centricomp_fit.fitting.scores import INFLUENTIAL, OUTLIER_WEIGHT


def fit_curve(
    inputs: Mapping[str, Array],
    values: Array,
    form: str,
    *,
    weights: Array = None,
    groups: Array = None,
    robust: bool = False,
) -> dict[str, Any]:
    """Fit a form, or the best one with "auto". Points are counted from 1 in the lists of unusual ones."""
    names = list(inputs)
    weights = np.ones(len(values)) if weights is None else weights
    by = "groups" if groups is not None else f"runs of neighbours along {names[0]}"
    groups = blocks_along(inputs[names[0]]) if groups is None else groups

    def fit(rows: Array) -> Solution:
        x, y = {name: column[rows] for name, column in inputs.items()}, values[rows]

        def candidate(text: str) -> tuple[Solution, Array]:
            solution = solve(parse_form(text, names), x, y, weights[rows], rough=True)
            check_no_pole(solution, {names[0]: (x[names[0]].min(), x[names[0]].max())})
            return solution, y

        def in_full(text: str) -> Solution:
            return solve(parse_form(text, names), x, y, weights[rows], robust=robust)

        return (
            fit_best(compare(CURVES, candidate, groups[rows]), y, in_full)[1]
            if form == "auto"
            else in_full(form)
        )

    solution = fit(np.ones(len(values), bool))
    folds, left_out = fold_numbers(groups, 10), np.full(len(values), np.nan)
    for fold in np.unique(folds):
        with suppress(FitError), np.errstate(all="ignore"):
            part, rows = fit(folds != fold), folds == fold
            left_out[rows] = part.form.value(part.coefficients, {name: x[rows] for name, x in inputs.items()})
    found = statistics(values, solution.fitted, left_out, len(solution.coefficients), by, weights)
    return {
        "form": solution.form.label,
        "equation": solution.form.source(solution.coefficients, 6).replace("math.", "").replace("**", "^"),
        "terms": solution.form.names,
        "coefficients": solution.coefficients.tolist(),
        "standard_errors": np.sqrt(np.abs(np.diag(solution.covariance))).tolist(),
        **found.model_dump(exclude={"measured_on"}),
        "outliers": (
            np.flatnonzero(solution.weights / weights * weights.mean() < OUTLIER_WEIGHT) + 1
        ).tolist(),
        "influential": (np.flatnonzero(cooks_distance(solution, values) > INFLUENTIAL) + 1).tolist(),
    }


def term_names(headers: Sequence[str]) -> list[str]:
    """Names for these columns that terms can use.

    >>> term_names(["Mass flow [kg/s]", "2nd"])
    ['Mass_flow', 'x2']
    """
    names = [re.sub(r"\W+", "_", re.split(r"[\[(]", header)[0].strip()) for header in headers]
    return [
        name if name.isidentifier() and names.count(name) == 1 else f"x{i}" for i, name in enumerate(names, 1)
    ]
