"""Bayesian optimal design on a linear model: the readings that leave the narrowest intervals on average.

What a reading adds to a normal posterior's precision does not depend on its value, so none is needed.
"""

from dataclasses import dataclass

import numpy as np

from centricomp_fit.arrays import Array

EXCHANGE_PASSES = 3
TARGETS = 150  # of more points, an even sample of this many stands for the map


@dataclass(frozen=True)
class Linearised:
    """ln PR and the efficiency at some points, as they move with independent errors of size 1.

    `errors` is (output, point, error), and the others are (output, point). `noise` is that of a reading,
    and `scatter` is the part of an interval that no reading takes away.
    """

    errors: Array
    noise: Array
    scatter: Array


class Planner:
    """`measured` is (output, point): what a reading at each point would give."""

    def __init__(self, model: Linearised, measured: Array) -> None:
        count = model.errors.shape[1]
        targets = np.unique(np.linspace(0, count - 1, TARGETS).round().astype(int))
        self._targets, self._scatter = model.errors[:, targets], model.scatter[:, targets]
        self._readings = (model.errors * (measured / model.noise)[..., None]).swapaxes(0, 1)

    def deviations(self, chosen: list[int]) -> Array:
        """The mean standard deviation of each output, once these points are tested."""
        return np.sqrt(self._variances(self._covariance(chosen))).mean(axis=1)

    def choose(self, count: int) -> list[int]:
        """Greedily, and then by exchange. Each point gains most, given those before it."""
        everywhere = list(range(len(self._readings)))
        chosen = self._greedy(everywhere, count)
        for _ in range(EXCHANGE_PASSES):
            before = set(chosen)
            for _ in range(count):
                chosen = [*chosen[1:], self._best(chosen[1:], everywhere)]
            if set(chosen) == before:
                break
        return self._greedy(chosen, count)

    def _greedy(self, among: list[int], count: int) -> list[int]:
        chosen: list[int] = []
        for _ in range(count):
            chosen.append(self._best(chosen, among))
        return chosen

    def _best(self, chosen: list[int], among: list[int]) -> int:
        free, covariance = np.setdiff1d(among, chosen), self._covariance(chosen)
        readings = self._readings[free]
        spread = np.tensordot(readings, covariance, 1)
        own = spread @ readings.swapaxes(1, 2) + np.eye(readings.shape[1])
        whitened = np.linalg.inv(np.linalg.cholesky(own)) @ spread
        explained = (np.tensordot(whitened, self._targets, (2, 2)) ** 2).sum(axis=1)
        left = np.maximum(self._variances(covariance) - explained, 0)
        return int(free[np.argmin(np.sqrt(left).sum(axis=(1, 2)))])

    def _covariance(self, chosen: list[int]) -> Array:
        readings = self._readings[chosen]
        return np.linalg.inv(np.eye(readings.shape[2]) + np.tensordot(readings, readings, ((0, 1), (0, 1))))

    def _variances(self, covariance: Array) -> Array:
        return np.vecdot(self._targets @ covariance, self._targets) + self._scatter**2
