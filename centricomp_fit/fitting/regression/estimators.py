"""Least-squares fits of one form, as scikit-learn pipelines over statsmodels and SciPy."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from math import comb, prod
from typing import Self

import numpy as np
from scipy.optimize import least_squares
from sklearn.base import BaseEstimator, RegressorMixin, TransformerMixin
from sklearn.pipeline import Pipeline
from statsmodels.regression.linear_model import WLS
from statsmodels.robust.norms import HuberT
from statsmodels.robust.scale import mad

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import Form
from centricomp_fit.correlations.shapes import Spline
from centricomp_fit.correlations.terms import factors, term_value
from centricomp_fit.errors import InputError
from centricomp_fit.fitting.regression.starts import starting_values

Inputs = Mapping[str, Array]
MAX_CONDITION = 1e11
HUBER = HuberT(t=2.5)  # points within 2.5 standard deviations keep their full weight
ROBUST_SPARE_POINTS = 5  # with fewer points to spare, an outlier cannot be told from the curve


class FitError(InputError):
    """The points cannot determine this form."""


class TermMatrix(TransformerMixin, BaseEstimator):
    """The design matrix of a sum of terms, centred where that spans the same curves, and scaled.

    `to_raw_` takes coefficients of these columns to those of the terms as written.
    """

    def __init__(self, terms: tuple[str, ...]) -> None:
        self.terms = terms

    def fit(self, inputs: Inputs, values: Array = None) -> Self:
        expansion = _expansion(self.terms, {name: float(np.mean(x)) for name, x in inputs.items()})
        self.centre_ = {} if expansion is None else {name: float(np.mean(x)) for name, x in inputs.items()}
        self.scale_ = 1.0
        self.scale_ = np.maximum(np.abs(self.transform(inputs)).max(axis=0), 1e-300)
        self.to_raw_ = (np.eye(len(self.terms)) if expansion is None else expansion) / self.scale_
        return self

    def transform(self, inputs: Inputs) -> Array:
        centred = {name: x - self.centre_.get(name, 0.0) for name, x in inputs.items()}
        ones = np.ones(len(next(iter(inputs.values()))))
        with np.errstate(all="ignore"):
            return np.column_stack([term_value(term, centred) * ones for term in self.terms]) / self.scale_


def _expansion(terms: tuple[str, ...], centre: Mapping[str, float]) -> Array:
    """Column j holds centred term j in the plain terms. None unless every lower power is among them."""
    names = list(centre)
    parts = [factors(term) for term in terms]
    if any(f.function or f.power < 0 or f.power % 1 for part in parts for f in part):
        return None
    powers = [tuple(int(sum(f.power for f in part if f.input == name)) for name in names) for part in parts]
    expansion = np.zeros((len(terms), len(terms)))
    for column, highest in enumerate(powers):
        for lower in product(*(range(p + 1) for p in highest)):
            if lower not in powers:
                return None
            expansion[powers.index(lower), column] = prod(
                comb(p, k) * (-centre[name]) ** (p - k)
                for name, p, k in zip(names, highest, lower, strict=True)
            )
    return expansion


class LeastSquares(RegressorMixin, BaseEstimator):
    """Weighted least squares by statsmodels."""

    def fit(self, design: Array, values: Array, sample_weight: Array = 1.0) -> Self:
        check_determined(design)
        self.results_ = WLS(values, design, weights=sample_weight, hasconst=False).fit()
        return self

    def predict(self, design: Array) -> Array:
        return design @ self.results_.params


class ShapeFit(RegressorMixin, BaseEstimator):
    """Levenberg-Marquardt for a form that is not linear in its coefficients. `rough` is enough to compare."""

    def __init__(self, form: Form, rough: bool = False) -> None:
        self.form, self.rough = form, rough

    def fit(self, inputs: Inputs, values: Array, sample_weight: Array = 1.0) -> Self:
        form, root = self.form, np.sqrt(sample_weight) * np.ones(len(values))
        tolerance, evaluations = (1e-6, 30) if self.rough else (1e-15, 2000)
        found = []
        with np.errstate(all="ignore"):
            for start in starting_values(form, inputs, values):
                if np.isfinite(form.value(start, inputs)).all():
                    found.append(
                        least_squares(
                            lambda c: (form.value(c, inputs) - values) * root,
                            start,
                            lambda c: form.gradient(c, inputs) * root[:, None],
                            method="lm",
                            x_scale="jac",
                            xtol=tolerance,
                            ftol=tolerance,
                            gtol=tolerance,
                            max_nfev=evaluations,
                        )
                    )
        if not (found := [result for result in found if np.isfinite(result.cost)]):
            raise FitError(f'The form "{form.label}" does not converge on these points. Choose another.')
        self.coefficients_ = min(found, key=lambda result: result.cost).x
        return self

    def predict(self, inputs: Inputs) -> Array:
        return self.form.value(self.coefficients_, inputs)


def check_determined(design: Array) -> None:
    if not np.isfinite(design).all():
        raise FitError("A term is undefined at some points, as 1/x is at zero. Choose other terms.")
    singular = np.linalg.svd(design / np.maximum(np.abs(design).max(axis=0), 1e-300), compute_uv=False)
    if singular[-1] * MAX_CONDITION <= singular[0]:
        raise FitError(
            "The points are collinear for this form: they do not vary enough to tell its terms apart. "
            "Add points at other values of the inputs, or use fewer terms."
        )


@dataclass(frozen=True)
class Solution:
    """`design` spans the curves near the fit, on a well-conditioned basis.

    `weights` include the robust ones.
    """

    form: Form
    coefficients: Array
    covariance: Array
    fitted: Array
    design: Array
    weights: Array


def solve(
    form: Form,
    inputs: Inputs,
    values: Array,
    weights: Array = None,
    *,
    robust: bool = False,
    rough: bool = False,
) -> Solution:
    """Fit a form. Robust fitting lowers the weight of far points, by Huber's rule, and drops none."""
    count = len(form.names)
    if len(values) <= count:
        raise FitError(
            f'Too few points: the form "{form.label}" has {count} coefficients, so it needs at least '
            f"{count + 1} points, and there are {len(values)}. Add points, or choose a simpler form."
        )
    inputs = {name: inputs[name] for name in form.inputs} or {"constant": np.ones(len(values))}
    if isinstance(form.shape, Spline):
        x = inputs[form.shape_input]
        if len(np.unique(x)) < form.shape.count:
            raise FitError(f'"{form.label}" has more knots than the points have values. Use fewer knots.')
        knots = tuple(np.quantile(np.unique(x), np.linspace(0, 1, form.shape.count)).tolist())
        form = form.model_copy(update={"shape": Spline(count=len(knots), knots=knots)})
    given = np.ones(len(values)) if weights is None else weights / np.mean(weights)
    solution = _solve_once(form, inputs, values, given, rough)
    for _ in range(20 if robust and len(values) >= count + ROBUST_SPARE_POINTS else 0):
        residuals = (values - solution.fitted) * np.sqrt(given)
        spread = max(
            mad(residuals, center=0) * np.sqrt(len(values) / (len(values) - count)),
            1e-9 * np.abs(values).max(),
            1e-300,
        )
        lowered = given * HUBER.weights(residuals / spread)
        if np.allclose(lowered, solution.weights, rtol=1e-3):
            break
        solution = _solve_once(form, inputs, values, lowered, rough)
    return solution


def _solve_once(form: Form, inputs: Inputs, values: Array, weights: Array, rough: bool) -> Solution:
    if form.shape is None:
        pipeline = Pipeline([("terms", TermMatrix(form.terms)), ("fit", LeastSquares())])
        pipeline.fit(inputs, values, fit__sample_weight=weights)
        results, to_raw = pipeline["fit"].results_, pipeline["terms"].to_raw_
        coefficients, fitted = to_raw @ results.params, results.fittedvalues
    else:
        pipeline = Pipeline([("fit", ShapeFit(form, rough))]).fit(inputs, values, fit__sample_weight=weights)
        coefficients, fitted = pipeline["fit"].coefficients_, pipeline["fit"].predict(inputs)
        gradient = form.gradient(coefficients, inputs)
        to_raw = np.diag(1 / np.maximum(np.abs(gradient).max(axis=0), 1e-100))
        results = LeastSquares().fit(gradient @ to_raw, values - fitted, weights).results_
    return Solution(
        form, coefficients, to_raw @ results.cov_params() @ to_raw.T, fitted, results.model.exog, weights
    )
