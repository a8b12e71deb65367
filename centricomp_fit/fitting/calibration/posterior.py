"""A linear model with standard normal priors: the step that a calibration repeats as it relinearises."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from centricomp_fit.arrays import Array
from centricomp_fit.fitting.groups import fold_numbers
from centricomp_fit.fitting.regression.estimators import HUBER

EXPECTED_NOISE = 0.004  # where the noise of each kind starts
NOISE_WEIGHT = 8.0  # that start counts as this many readings
INNER_NOISE_FACTOR = 1.5  # inner pressures and points repeat some of what the overall values say
NOISE_PASSES = 2


@dataclass(frozen=True)
class Rows:
    """One row for each measured value: design · unknowns ≈ target. Each `kind` has a noise of its own."""

    design: Array
    target: Array
    kind: Array
    overall: Array  # true for a head or an efficiency
    line: Array
    uncertainty: Array  # what is known of the row's error besides that noise
    trust: Array  # the weight of its dataset


@dataclass(frozen=True)
class Floors:
    """offset + matrix · unknowns should not be negative. What it is below zero counts as an error."""

    matrix: Array
    offset: Array

    def at(self, values: Array) -> Array:
        return self.offset + self.matrix @ values


@dataclass(frozen=True)
class Posterior:
    """`deviation` is each row's error, and `noise` each kind's. A `weight` below 1 marks an outlier."""

    mean: Array
    covariance: Array
    noise: Array
    deviation: Array
    weight: Array
    influence: Array


def solve(rows: Rows, free: Array, floors: Floors, robust: bool, last: Posterior | None) -> Posterior:
    """The posterior of the `free` unknowns. The estimate of the noise goes on from the `last` one."""
    noise = last.noise if last else np.full(rows.kind.max() + 1, EXPECTED_NOISE)
    weight = last.weight if last else np.ones(len(rows.target))
    scaled, identity = rows.design[:, free], np.eye(free.sum())
    relative = np.where(rows.overall, 1.0, INNER_NOISE_FACTOR) / np.sqrt(rows.trust)
    for remaining in reversed(range(NOISE_PASSES if last else 2 * NOISE_PASSES)):
        deviation = np.hypot(own := relative * noise[rows.kind], rows.uncertainty)
        scale = np.sqrt(weight) / deviation
        design, target = scaled * scale[:, None], rows.target * scale
        precision, pull = design.T @ design + identity, design.T @ target
        inverse = cho_solve(cho_factor(precision), identity)
        mean = inverse @ pull
        leverage, residual = np.vecdot(design @ inverse, design), target - design @ mean
        if not remaining:
            break
        share = (own / deviation) ** 2  # a row with a large stated uncertainty says little about the noise
        squares = np.bincount(rows.kind, (residual * own) ** 2 * share * rows.trust)
        spare = np.bincount(rows.kind, (1 - leverage) * share)
        noise = np.sqrt((squares + NOISE_WEIGHT * EXPECTED_NOISE**2) / (spare + NOISE_WEIGHT))
        if robust:
            size = np.abs(residual / scale) / np.hypot(relative * noise[rows.kind], rows.uncertainty)
            weight = np.minimum(HUBER.t / np.maximum(size, 1e-300), 1) ** 2
    influence = residual**2 * leverage / np.maximum(1 - leverage, 1e-9) ** 2 / max(leverage.sum(), 1)

    matrix, held = floors.matrix[:, free], np.zeros(len(floors.offset), bool)
    for _ in range(20):
        if ((sinking := floors.offset + matrix @ mean < 0) == held).all():
            break
        held, holding = sinking, matrix[sinking]
        mean = np.linalg.solve(precision + holding.T @ holding, pull - holding.T @ floors.offset[held])

    full_mean, covariance = np.zeros(len(free)), np.zeros((len(free), len(free)))
    full_mean[free], covariance[np.ix_(free, free)] = mean, inverse
    return Posterior(full_mean, covariance, noise, deviation, weight, influence)


def objective(miss: Array, values: Array, floors: Floors, posterior: Posterior) -> float:
    """What the posterior's mean makes least, for the engine's true misses at some values of the unknowns."""
    rows = np.sum(posterior.weight * (miss / posterior.deviation) ** 2)
    return float(rows + values @ values + np.sum(np.minimum(floors.at(values), 0) ** 2))


def left_out_error(rows: Rows, free: Array, posterior: Posterior) -> float:
    """The RMS miss in head and efficiency, with each speed line left out in turn."""
    scaled, scale = rows.design[:, free], np.sqrt(posterior.weight) / posterior.deviation
    design, target = scaled * scale[:, None], rows.target * scale
    precision, pull = design.T @ design + np.eye(free.sum()), design.T @ target
    folds, misses = fold_numbers(rows.line, 10), np.zeros(len(target))
    for fold in np.unique(folds[rows.overall]):
        out = folds == fold
        mean = np.linalg.solve(precision - design[out].T @ design[out], pull - design[out].T @ target[out])
        misses[out] = scaled[out] @ mean - rows.target[out]
    noise = posterior.noise[rows.kind]
    weights = posterior.weight * rows.trust * noise**2 / (noise**2 + rows.uncertainty**2)
    return float(np.sqrt(np.average(misses[rows.overall] ** 2, weights=weights[rows.overall])))
