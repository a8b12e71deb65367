"""The spline through a table's nodes, some of which are missing."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.interpolate import make_interp_spline
from scipy.ndimage import distance_transform_edt
from scipy.sparse.linalg import spsolve

from centricomp_fit.arrays import Array
from centricomp_fit.gas.direct import run_ends
from centricomp_fit.gas.surface import ORDER, Axis, Surface

MARGIN = 20  # nodes. A disturbance in the spline falls to 0.43 of itself at each


def interpolate(critical_temperature: float, g: Axis, s: Axis, nodes: Array) -> Surface:
    """`nodes` has ln p, and NaN where the fluid cannot exist."""
    known = np.isfinite(nodes)
    used = np.flatnonzero(known.any(axis=1))
    nodes, known = nodes[used[0] : used[-1] + 1], known[used[0] : used[-1] + 1]
    g = replace(g, nodes=g.nodes[used[0] : used[-1] + 1])
    weights = _spline_weights(_spline_weights(_filled(nodes, known)).T).T
    edges = s.nodes[np.array(run_ends(known))]
    return Surface(critical_temperature, g, s, weights, edges)


def _filled(nodes: Array, known: Array) -> Array:
    """The smoothest continuation into a margin of missing nodes, so that the spline does not ring."""
    margin = distance_transform_edt(~known) <= MARGIN
    outside, rows = (~margin).ravel().astype(float), []
    for order, weight in ((4, 1.0), (2, 1e-4), (1, 1e-7)):
        along_g, along_s = (sparse.csr_array(np.diff(np.eye(size), order, axis=0)) for size in nodes.shape)
        across_g, across_s = (sparse.eye_array(size) for size in nodes.shape)
        differences = sparse.vstack(
            [sparse.kron(along_g, across_s, "csr"), sparse.kron(across_g, along_s, "csr")]
        )
        rows.append(weight * differences[np.flatnonzero(abs(differences) @ outside == 0)])
    roughness, missing = sparse.vstack(rows, "csc"), np.flatnonzero(margin & ~known)
    filled, free = np.where(known, nodes, 0.0).ravel(), roughness[:, missing]
    filled[missing] = spsolve(free.T @ free, -free.T @ (roughness @ filled))
    nearest = distance_transform_edt(~margin, return_distances=False, return_indices=True)
    return filled.reshape(nodes.shape)[tuple(nearest)]


def _spline_weights(values: Array) -> Array:
    """The uniform B-splines that interpolate along the first axis."""
    nodes, knots = np.arange(len(values)), np.arange(1 - ORDER, len(values) + ORDER - 1)
    free_end: Array = [(order, np.zeros(values.shape[1])) for order in (3, 4)]
    return make_interp_spline(nodes, values, ORDER - 1, knots, bc_type=(free_end, free_end)).c
