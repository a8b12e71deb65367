"""One correlation from its loss points."""

import re
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import SLOTS, Correlation, Form, parse_form
from centricomp_fit.fitting.regression.estimators import FitError, Solution, solve
from centricomp_fit.fitting.regression.selection import check_no_pole, compare, curve_forms, fit_best

REACH = 0.5  # how far beyond its range, in widths of it, a fitted change goes on before it levels off
FEWEST_POINTS = 3
SHIFTS = ("parent+poly:0", "parent+poly:1")
# Limits of a speed line come as one point a line, so a single point is enough and the forms are few.
LINE_LIMITS = ("impeller_choke", "diffuser_choke", "surge_incidence", "lowest_flow", "highest_flow")


@dataclass(frozen=True)
class Regression:
    """`influence` is Cook's distance, and `tried` the left-out error of each form that was considered."""

    correlation: Correlation
    weights: Array
    influence: Array
    tried: dict[str, float] = field(default_factory=dict)


def stated_weights(points: pd.DataFrame) -> Array:
    """The dataset's weight over uncertainty². Points that state none get the median of those that do."""
    stated = points["uncertainty"].where(points["uncertainty"] > 0)
    trust = np.ones(len(points)) * np.asarray(points.get("trust", 1.0))
    return trust if stated.isna().all() else trust * stated.fillna(stated.median()).to_numpy() ** -2.0


def known_inputs(name: str, points: pd.DataFrame) -> dict[str, Array]:
    """The inputs that every point gives."""
    return {
        key: points[key].to_numpy(float)
        for key in SLOTS[name].inputs
        if key in points and points[key].notna().all()
    }


def regress(
    name: str, points: pd.DataFrame, base: Correlation | None, *, form: str | None = None, robust: bool = True
) -> Regression:
    """Fit the points as an update of `base`, in the given form or the best by grouped validation."""
    problem = _Problem(name, points, base)
    try:
        if len(points) == 1 and name in LINE_LIMITS and form is None:
            return problem.through_one_point()
        tried = {form: 0.0} if form else problem.compared(robust)
        chosen, (solution, values) = fit_best(
            tried, problem.values, partial(problem.fit, weights=problem.weights, robust=robust)
        )
    except FitError as error:
        raise FitError(f"Cannot fit {name} from {', '.join(points['dataset'].unique())}. {error}") from error
    correlation = problem.correlation(chosen, solution)
    return Regression(
        correlation,
        solution.weights / (problem.weights / problem.weights.mean()),
        cooks_distance(solution, values),
        {} if form else tried,
    )


def cooks_distance(solution: Solution, values: Array) -> Array:
    root = np.sqrt(solution.weights)
    leverage = np.minimum((np.linalg.qr(solution.design * root[:, None])[0] ** 2).sum(axis=1), 1 - 1e-9)
    squares, count = ((values - solution.fitted) * root) ** 2, solution.design.shape[1]
    variance = max(squares.sum() / (len(values) - count), (1e-9 * np.abs(values).max()) ** 2, 1e-300)
    return squares / (count * variance) * leverage / (1 - leverage) ** 2


class _Problem:
    """The points of one correlation, and the ways to fit them."""

    def __init__(self, name: str, points: pd.DataFrame, base: Correlation | None) -> None:
        self.name, self.points, self.base = name, points, base
        self.inputs, self.values = known_inputs(name, points), points["value"].to_numpy(float)
        self.weights = stated_weights(points)
        self.varying = [key for key, x in self.inputs.items() if np.ptp(x) > 1e-9 * np.abs(x).max()]
        first = SLOTS[name].inputs[0]
        self.first = first if first in self.inputs or not self.varying else self.varying[0]
        self.can_add = base is not None and set(base.inputs) - {"exit_slope"} <= set(self.inputs)
        # A published formula carries the effect of geometry, which the points of one machine cannot.
        self.must_add = (
            self.can_add
            and base is not None
            and len(base.inputs) > 1
            and _root(base).form.formula is not None
        )
        labels = points["campaign"].to_numpy()
        *others, last = np.unique(labels)
        self.offsets = {f"campaign_{i}": (labels == c) * 1.0 - (labels == last) for i, c in enumerate(others)}

    def adds(self, text: str) -> bool:
        return self.must_add or text in SHIFTS

    def fit(
        self, text: str, weights: Array, *, robust: bool = False, rough: bool = False
    ) -> tuple[Solution, Array]:
        form = parse_form(text.removeprefix("parent+"), [self.first], SLOTS[self.name].inputs)
        if missing := [key for key in form.inputs if key not in self.inputs]:
            raise FitError(
                f'The form "{text}" needs {missing[0]}, which not all points give. Add that column.'
            )
        values = self.values - (self.base.at(**self.inputs) if self.base and self.adds(text) else 0.0)
        with_offsets = form.model_copy(update={"terms": (*form.terms, *self.offsets)})
        solution = solve(
            with_offsets, self.inputs | self.offsets, values, weights, robust=robust, rough=rough
        )
        if form.shape:
            reached = self.correlation(text, solution)
            (low, high), (below, above) = reached.range[self.first], reached.room(self.first)
            check_no_pole(solution, {self.first: (low - below, high + above)})
        return solution, values

    def compared(self, robust: bool) -> dict[str, float]:
        """The left-out error of each form that these points can determine."""
        if self.name not in LINE_LIMITS:
            if len(self.values) < FEWEST_POINTS:
                raise FitError(
                    f"Too few points: there are {len(self.values)}, "
                    f"and a curve needs {FEWEST_POINTS}. Add points."
                )
            if self.first in self.inputs and not self.varying:
                raise FitError(
                    f"The points are collinear: all have the same {self.first}. Add points at other values."
                )
        candidates, groups = self._candidates(), self.points["group"].to_numpy()
        tried = compare(candidates, partial(self.fit, weights=self.weights, rough=True), groups)
        if robust:  # a gross outlier hides the differences between forms, so compare again with it lowered
            curved = {text: error for text, error in tried.items() if re.match("poly:[2-9]", text)} or tried
            _, (solution, _) = fit_best(
                curved, self.values, partial(self.fit, weights=self.weights, robust=True)
            )
            if (solution.weights / self.weights * self.weights.mean()).min() < 0.5:
                tried = compare(candidates, partial(self.fit, weights=solution.weights, rough=True), groups)
        return tried

    def _candidates(self) -> list[str]:
        if self.name.endswith("_characteristic"):
            return _surfaces("tip_mach_number" in self.varying)
        if self.name in LINE_LIMITS or self.first not in self.varying:
            return [f"poly:{degree}" for degree in range(3 if self.first in self.varying else 1)]
        forms = curve_forms(self.first, self.varying)
        if self.base is None or self.must_add:
            return forms
        own = _root(self.base).form
        usable = [term for term in own.terms if set(Form(label="", terms=(term,)).inputs) <= set(self.inputs)]
        published = [f"terms:{','.join(usable)}"] if own.label.startswith("terms") and usable else []
        return [*(SHIFTS if self.can_add else ()), *published, *forms]

    def correlation(self, text: str, solution: Solution) -> Correlation:
        count = len(solution.coefficients) - len(self.offsets)
        terms = solution.form.terms[: len(solution.form.terms) - len(self.offsets)]
        label = re.sub(r"\+.*", " + Mach terms", text) if self.name.endswith("_characteristic") else text
        form = solution.form.model_copy(update={"terms": terms, "label": label})
        return self._built(form, solution.coefficients[:count], solution.covariance[:count, :count].tolist())

    def through_one_point(self) -> Regression:
        correlation = self._built(parse_form("poly:0", [self.first]), self.values, None)
        return Regression(correlation, np.ones(1), np.zeros(1))

    def _built(self, form: Form, coefficients: Array, covariance: Array) -> Correlation:
        ranged = [key for key in self.inputs if key == self.first or key in form.inputs]
        return Correlation(
            name=self.name,
            form=form,
            coefficients=coefficients.tolist(),
            covariance=covariance,
            range={key: (self.inputs[key].min(), self.inputs[key].max()) for key in ranged},
            reach=REACH,
            base=self.base,
            adds=self.adds(form.label),
        )


def _root(correlation: Correlation) -> Correlation:
    """The equation that a chain of added corrections starts from."""
    return _root(correlation.base) if correlation.base and correlation.adds else correlation


def _surfaces(with_mach: bool) -> list[str]:
    """Polynomials along a speed line, whose lower coefficients drift with the tip Mach number."""
    drifts = [""]
    for top, bend in ((0, 0), (1, 0), (2, 1), (3, 2)) if with_mach else ():
        linear = [f"x^{n}*tip_mach_number" if n else "tip_mach_number" for n in range(top + 1)]
        curved = [f"x^{n}*tip_mach_number^2" if n else "tip_mach_number^2" for n in range(bend)]
        drifts.append("+" + ",".join(linear + curved))
    return [f"poly:{degree}{drift}" for degree in (1, 2, 3, 4, 6) for drift in drifts]
