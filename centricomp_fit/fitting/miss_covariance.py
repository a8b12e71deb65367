"""What a version may be expected to miss new readings by, if they are sound.

A model's errors are not independent: it misses neighbouring readings alike, so their mean does not
shrink with their number. They are taken as a Gaussian process over the map, conditioned on the
misses at the known readings. Vectors hold the head of every reading, then the efficiency.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from centricomp_fit.arrays import Array, first_known
from centricomp_fit.fitting.groups import rms
from centricomp_fit.fitting.readings import Rig
from centricomp_fit.fitting.scores import column

KINDS = ("head", "efficiency")
# The distances over which a model's error changes: in ln of the flow coefficient, and in tip Mach number.
FLOW_REACH, MACH_REACH = 0.15, 0.2
LEAST_NOISE = 0.001  # of one reading, as a share of the head and in efficiency
MOST_LINKED = 0.9  # the limit of the correlation between the misses in head and in efficiency


def expected_misses(
    rig: Rig, known: pd.DataFrame, variances: Mapping[str, tuple[Array, Array]]
) -> tuple[Array, Array]:
    """The mean and the covariance of the rig's errors. `variances` are its `error_variances`.

    `known` has the readings that the version was fitted to, with `fitted_head` and `fitted_efficiency`.
    """
    old = np.array([column(known, f"fitted_{kind}") for kind in KINDS])
    from_fit, scatter = (np.array([variances[kind][part] for kind in KINDS]) for part in (0, 1))
    noise = np.array([max(rms(own) or 0, LEAST_NOISE) for own in old])
    size = np.fmax(np.sqrt(np.median(scatter, axis=1)), noise)
    link = _link(old)
    smooth, white = link * np.outer(size, size), link * np.outer(noise, noise)

    here, there, usable = _places(rig.table), _places(known), np.isfinite(old.ravel())
    among_known = np.kron(smooth, _alike(there, there)) + np.kron(white, np.eye(len(known)))
    across = np.kron(smooth, _alike(here, there))[:, usable]
    weights = np.linalg.solve(among_known[np.ix_(usable, usable)], across.T).T

    alike = _alike(here, here)
    # Beyond the tested speeds nothing bounds the error, so it grows with the distance.
    beyond = np.maximum(0, np.maximum(there[:, 1].min() - here[:, 1], here[:, 1] - there[:, 1].max()))
    spread = np.sqrt(from_fit + np.outer(size, beyond) ** 2).ravel()
    covariance = (
        np.kron(smooth, alike)
        - weights @ across.T
        + np.kron(link, alike) * np.outer(spread, spread)
        + np.kron(white, np.eye(len(rig)))
        + np.kron(np.diag(_between_datasets(old, known)), np.ones_like(alike))
    )
    return weights @ old.ravel()[usable], covariance


def _places(table: pd.DataFrame) -> Array:
    flow, mach = column(table, "flow_coefficient"), column(table, "tip_mach_number")
    return np.column_stack([np.log(flow) / FLOW_REACH, mach / MACH_REACH])


def _alike(some: Array, others: Array) -> Array:
    """The correlation of a model's errors at two sets of places: Matérn's, of order 3/2."""
    distance = np.sqrt(3) * cdist(some, others)
    return (1 + distance) * np.exp(-distance)


def _link(old: Array) -> Array:
    """The correlation matrix of the two kinds. An error in loss moves both."""
    head, efficiency = old[:, np.isfinite(old).all(axis=0)]
    floor = 5 * LEAST_NOISE**2  # a few readings of pure noise, so that a few real ones prove little
    found = head @ efficiency / np.sqrt((head @ head + floor) * (efficiency @ efficiency + floor))
    found = np.clip(found, -MOST_LINKED, MOST_LINKED)
    return np.array([[1, found], [found, 1]])


def _between_datasets(old: Array, known: pd.DataFrame) -> Array:
    """The variance of the known datasets' mean misses. One more may differ as much as they do."""
    means = pd.DataFrame(old.T).groupby(known["dataset"].to_numpy()).mean()
    return first_known(means.var().to_numpy(), 0.0)
