"""A linear model with normal priors: the step that a calibration repeats as it relinearises."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.fitting.estimators import HUBER
from centricomp_fit.fitting.groups import fold_numbers

OVERALL_KINDS = 2  # kinds 0 and 1 are the head and the efficiency; each later one is a correlation's points
EXPECTED_NOISE = 0.004  # where the noise of each kind starts
NOISE_WEIGHT = 2.0  # that start counts as this many readings
INNER_NOISE_FACTOR = 1.5  # reduced points repeat what the overall values say, so they count for less
LEAST_LOSS, LOSS_SLACK = 0.01, 0.02  # a loss that would go negative is drawn back to here, this softly


@dataclass(frozen=True)
class Observations:
    """One row for each measured value: design · coefficients ≈ target."""

    design: Array
    target: Array
    kind: Array
    line: Array
    uncertainty: Array  # as stated with the value, or zero

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(cls)))


@dataclass(frozen=True)
class Posterior:
    """`deviation` is each row's noise. A `weight` below 1 marks a row that the robust fit lowered."""

    mean: Array
    covariance: Array
    deviation: Array
    weight: Array
    influence: Array


def solve(rows: Observations, widths: Array, floors: tuple[Array, Array], robust: bool) -> Posterior:
    """The posterior, with the noise of each kind of row estimated from the data.

    `floors` is a matrix and an offset that give the losses that must stay positive.
    """
    free = widths > 0
    noise, weight = np.full(rows.kind.max() + 1, EXPECTED_NOISE), np.ones(len(rows.target))
    scaled, identity = rows.design[:, free] * widths[free], np.eye(free.sum())
    for _ in range(6):
        own = np.where(rows.kind < OVERALL_KINDS, 1.0, INNER_NOISE_FACTOR) * noise[rows.kind]
        deviation = np.hypot(own, rows.uncertainty)
        design, target = _whitened(scaled, rows, deviation / np.sqrt(weight))
        inverse = np.linalg.inv(design.T @ design + identity)
        mean = inverse @ (design.T @ target)
        leverage, residual = ((design @ inverse) * design).sum(axis=1), target - design @ mean
        share = (own / deviation) ** 2  # a row with a large stated uncertainty says little about the noise
        squares = np.bincount(rows.kind, (residual * own) ** 2 * share) + NOISE_WEIGHT * EXPECTED_NOISE**2
        noise = np.sqrt(squares / (np.bincount(rows.kind, (1 - leverage) * share) + NOISE_WEIGHT))
        if robust:
            weight = (
                np.minimum(HUBER.t * deviation / np.maximum(np.abs(rows.target - scaled @ mean), 1e-300), 1)
                ** 2
            )
    influence = residual**2 * leverage / (1 - leverage) ** 2 / max(leverage.sum(), 1)

    matrix, offset = floors[0][:, free] * widths[free] / LOSS_SLACK, (floors[1] - LEAST_LOSS) / LOSS_SLACK
    held = np.zeros(len(offset), bool)
    while (sinking := (offset + matrix @ mean < -0.25) & ~held).any():
        held |= sinking
        precision = design.T @ design + identity + matrix[held].T @ matrix[held]
        mean = np.linalg.solve(precision, design.T @ target - matrix[held].T @ offset[held])

    full_mean, covariance = np.zeros(len(widths)), np.zeros((len(widths), len(widths)))
    full_mean[free] = mean * widths[free]
    covariance[np.ix_(free, free)] = inverse * np.outer(widths[free], widths[free])
    return Posterior(full_mean, covariance, deviation, weight, influence)


def left_out_error(rows: Observations, widths: Array, posterior: Posterior) -> float:
    """The RMS miss in head and efficiency, with each speed line left out in turn."""
    scaled = rows.design * widths
    design, target = _whitened(scaled, rows, posterior.deviation / np.sqrt(posterior.weight))
    precision, pull = design.T @ design + np.eye(len(widths)), design.T @ target
    folds, overall = fold_numbers(rows.line, 10), rows.kind < OVERALL_KINDS
    misses = np.zeros(len(target))
    for fold in np.unique(folds[overall]):
        out = folds == fold
        mean = np.linalg.solve(precision - design[out].T @ design[out], pull - design[out].T @ target[out])
        misses[out] = scaled[out] @ mean - rows.target[out]
    return float(np.sqrt(np.average(misses[overall] ** 2, weights=posterior.weight[overall])))


def _whitened(design: Array, rows: Observations, deviation: Array) -> tuple[Array, Array]:
    """The rows, scaled to errors of size 1."""
    return design / deviation[:, None], rows.target / deviation
