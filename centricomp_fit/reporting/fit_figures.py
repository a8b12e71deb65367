"""Plots of one correlation: its points, the fit, the published curve and the residuals."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import INPUTS, PUBLISHED, Correlation
from centricomp_fit.reporting.figures import ALERT, FIT, GREY, INK, colour, panels

MOST_GROUPS = 8  # with more, the points share one colour and one curve
MOST_POINTS = 3000


def _label(name: str) -> str:
    return f"{INPUTS[name].label} [{INPUTS[name].unit or '–'}]"


def _output_label(correlation: Correlation) -> str:
    output = correlation.slot.output
    return f"{output.replace('_', ' ')} [{'deg' if output == 'surge_incidence' else '–'}]"


def _along(correlation: Correlation) -> str:
    return next(
        (name for name in correlation.slot.inputs if name in correlation.range), correlation.slot.inputs[0]
    )


def _typical(correlation: Correlation, points: pd.DataFrame, x: Array) -> dict[str, Array]:
    """Inputs along x: the others follow the points where they are given, or else lie mid-range."""
    along, inputs = _along(correlation), {}
    if along in points:
        ordered = points.groupby(along).mean(numeric_only=True)
        known = [name for name in correlation.slot.inputs if name in ordered and ordered[name].notna().all()]
        inputs = {name: np.interp(x, ordered.index, ordered[name]) for name in known}
    return correlation.completed(inputs | {along: x})


def correlation_figure(
    correlation: Correlation, columns: Mapping[str, Any] | None, unusual: set[tuple[str, int]]
) -> Figure:
    """The curve beside its residuals, or alone if it has no points. `unusual` rows get a ring."""
    points = pd.DataFrame(columns or {})
    points = points[:: len(points) // MOST_POINTS + 1]
    figure, axes = panels(2, height=3.7)
    curve, residuals = axes
    for panel in axes:  # room for a legend of three rows
        panel.set_position(panel.get_position().shrunk(1, 0.88))
    along = _along(correlation)
    if len(points) and along not in points:
        points[along] = INPUTS[along].typical
    low, high = correlation.range.get(along, (INPUTS[along].typical,) * 2)
    margin = 0.08 * ((high - low) or abs(high) or 1)
    x = np.linspace(max(low - margin, low / 2) if low > 0 else low - margin, high + margin, 80)
    groups = list(points.groupby("group")) if len(points) else []
    by_line = 1 < len(groups) <= MOST_GROUPS and len(correlation.range) > 1
    medians = points.median(numeric_only=True).dropna().to_dict() if len(points) else {}
    middle = correlation.completed(medians | {along: x})

    if by_line:
        for index, (name, own) in enumerate(groups):
            span = np.linspace(own[along].min(), own[along].max(), 40)
            _draw_fit(
                curve, correlation, _typical(correlation, own, span), colour(index), None, prediction=False
            )
            curve.plot(
                own[along], own["value"], "o", color=colour(index), label=str(name).rsplit(", ", 1)[-1]
            )
    else:
        _draw_fit(
            curve,
            correlation,
            middle,
            FIT,
            "fit, with 90 % bands" if correlation.covariance else "fit",
            prediction=True,
        )
        if len(points):
            origins = " and ".join(sorted(set(points["origin"])))
            curve.plot(points[along], points["value"], "o", color=INK, label=f"{origins} points")
    if correlation.name in PUBLISHED.correlations:
        curve.plot(x, PUBLISHED[correlation.name](middle) + 0 * x, "--", color=GREY, label="published")
    curve.set(xlabel=_label(along), ylabel=_output_label(correlation))
    bottom, top = curve.get_ylim()
    if top - bottom < 1e-4 * abs(top):  # a constant through one point, which would show only its rounding
        curve.set_ylim(top - 0.1 * abs(top), top + 0.1 * abs(top))
    _legend_above(curve)
    if len(points):
        _draw_residuals(residuals, points, along, unusual)
        residuals.set(xlabel=_label(along), ylabel=f"residual in {_output_label(correlation)}")
    else:
        residuals.remove()
    return figure


def _draw_fit(
    axes: Any,
    correlation: Correlation,
    inputs: dict[str, Array],
    tint: str,
    label: str | None,
    *,
    prediction: bool,
) -> None:
    x = inputs[_along(correlation)]
    y = correlation(inputs) + 0 * x
    axes.plot(x, y, color=tint, label=label)
    for half in (correlation.band(inputs), correlation.band(inputs, prediction=True) if prediction else None):
        if half is not None:
            axes.fill_between(
                x, np.maximum(y - half, correlation.slot.floor), y + half, color=tint, alpha=0.13, linewidth=0
            )


def _draw_residuals(axes: Any, points: pd.DataFrame, along: str, unusual: set[tuple[str, int]]) -> None:
    axes.axhline(0, color=GREY, linewidth=1)
    residual = points["value"] - points["fitted"]
    if "left_out" in points:
        axes.plot(
            points[along],
            points["value"] - points["left_out"].astype(float),
            "x",
            color=GREY,
            label="left out",
        )
    axes.plot(points[along], residual, "o", color=FIT, label="in the fit")
    ringed = [key in unusual for key in zip(points["dataset"], points["row"], strict=True)]
    if any(ringed):
        axes.plot(
            points[along][ringed],
            residual[ringed],
            "o",
            mfc="none",
            color=ALERT,
            ms=10,
            label="outlier or influential",
        )
    _legend_above(axes)


def _legend_above(axes: Any) -> None:
    axes.legend(
        loc="lower left",
        bbox_to_anchor=(-0.02, 1),
        ncols=4,
        columnspacing=0.8,
        handletextpad=0.2,
        handlelength=1.5,
    )
