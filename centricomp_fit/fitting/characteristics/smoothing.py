"""A smooth surface with one peak through one quantity, over the position on a line and the tip Mach number.

The coefficients of a B-spline surface get a Gaussian prior: one curve for all lines, a change with speed, and
a part that is each line's own. The marginal likelihood picks how much of each there is, how noisy the points
are, and how far the knots crowd towards choke. So a dense line is followed closely, and a line of two points
takes its shape from the others.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from centricomp_fit.arrays import Array
from centricomp_fit.correlations.surface import Surface, basis, sites

CELLS = 12  # along a line
CROWDINGS = (0.01, 0.06, 0.3, 3.0)  # knots are even in -ln(1 + crowding - position)
# Over the common curve's size: the steady change with speed, and what is each line's own, such as its end.
SPEED_EFFECTS = ((0.3, 0.0), (1.5, 0.0), (6.0, 0.0), (2.0, 0.2), (2.0, 0.8), (10.0, 0.3))
ALONG_LENGTH, ACROSS_LENGTH = 1.5, 1.0  # of the prior: in widths of a line, and in ln Mu
# The common curve's size and the points' noise, each with the centre and width of its log-normal prior.
SIZES, USUAL_SIZE = np.geomspace(0.01, 10, 16), (0.2, 1.5)
NOISES, USUAL_NOISE = np.geomspace(2e-4, 0.1, 20), (0.0015, 0.5)
FLOW_NOISE = 0.3  # a flow's relative error, over that of a value: it matters where a line is steep
OUTLIER, LEAST_NOISE = 3.0, 0.003  # a miss of so many deviations, of at least this size, lowers a weight
OVERSHOOT = 0.001
MOST_COMPARED = 1000  # points, for the choice of the prior. The fit itself takes all
BEND_GAIN = 0.7  # a tail may bend upwards only if that cuts the sum of squares to this share


@dataclass(frozen=True)
class Samples:
    """`stretch` is the change of position for a relative change of flow. Values are near 1 or below."""

    position: Array
    mach: Array
    stretch: Array
    values: Array
    weights: Array


@dataclass(frozen=True)
class Smoothed:
    """`kept` is each point's robust weight."""

    surface: Surface
    coefficients: Array
    kept: Array


def smooth(samples: Samples, mach_knots: Array, *, robust: bool, capped: bool) -> Smoothed:
    """If `capped`, no speed between or beyond the lines peaks higher than the best of them."""
    weights = samples.weights / np.median(samples.weights)
    fit = _Fit(samples, weights, *_likeliest(samples, weights, mach_knots))
    steadiness = 1 / (1 + (FLOW_NOISE * fit.slopes()) ** 2)
    weights, kept = weights * steadiness, np.ones(len(weights))
    prior = _likeliest(samples, weights, mach_knots)
    fit = _Fit(samples, weights, *prior)
    for _ in range(3 if robust else 0):
        misses = np.abs(fit.residuals()) * np.sqrt(steadiness)
        limit = OUTLIER * max(1.4826 * np.median(misses), LEAST_NOISE)
        before, kept = kept, (limit / np.maximum(misses, limit)) ** 2
        if np.abs(kept - before).max() < 0.02:
            break
        if (kept - before) @ misses**2 < -0.1 * before @ misses**2:  # outliers had passed for noise
            prior = _likeliest(samples, weights * kept, mach_knots)
        fit = _Fit(samples, weights * kept, *prior)
    if capped and len(mach_knots) > 1:
        fit.cap()
    return Smoothed(fit.surface.model_copy(update={"freedom": fit.freedom()}), fit.coefficients, kept)


def _warped(position: Array, crowding: float) -> Array:
    return np.log1p(-position / (1 + crowding)) / np.log(crowding / (1 + crowding))


def _surface(crowding: float, mach_knots: Array) -> Surface:
    knots = (1 + crowding) * (1 - (crowding / (1 + crowding)) ** np.linspace(0, 1, CELLS + 1))
    return Surface(knots=tuple(knots.round(6)), across="tip_mach_number", across_knots=tuple(mach_knots))


def _roots(surface: Surface, crowding: float) -> list[Array]:
    """For each speed effect, a matrix L whose L Lᵀ is the prior's covariance. The kernels are Matérn's."""
    u, v = _warped(sites(surface.knots), crowding), np.log(sites(surface.across_knots))
    r, s = (
        np.sqrt(5) * np.abs(u - u[:, None]) / ALONG_LENGTH,
        np.sqrt(3) * np.abs(v - v[:, None]) / ACROSS_LENGTH,
    )
    along = cholesky((1 + r + r * r / 3) * np.exp(-r) + 1e-11 * np.eye(len(u)), lower=True)
    across = (1 + s) * np.exp(-s)
    if len(v) == 1:
        return [along]
    # Each line's own part passes straight to the next, with no wave between them and no trend beyond.
    at_lines = basis(surface.across_knots, np.array(surface.across_knots[1:-1]))
    spread = np.linalg.solve(at_lines @ np.exp(-s) @ at_lines.T, at_lines @ np.exp(-s))
    kernels = (
        1 + steady**2 * across + own**2 * spread.T @ spread + 1e-9 * np.eye(len(v))
        for steady, own in SPEED_EFFECTS
    )
    return [np.kron(cholesky(kernel, lower=True), along) for kernel in kernels]


def _packed(design: Array, values: Array, weights: Array) -> Array:
    """The triangular factor of the weighted points, which says all that they do however many they are."""
    return np.linalg.qr(np.column_stack([design, values]) * np.sqrt(weights)[:, None], mode="r")


def _likeliest(samples: Samples, weights: Array, mach_knots: Array) -> tuple[Surface, Array]:
    """The surface, and the root of its prior's covariance in units of the noise."""
    rows = np.random.default_rng(0).permutation(len(weights))[:MOST_COMPARED]
    values = samples.values[rows] - samples.values.mean()
    size, noise = np.array(list(product(SIZES, NOISES))).T
    usual = sum(
        (np.log(x / centre) / width) ** 2 for x, (centre, width) in ((size, USUAL_SIZE), (noise, USUAL_NOISE))
    )
    trials = []
    for crowding in CROWDINGS:
        surface = _surface(crowding, mach_knots)
        packed = _packed(surface.design(samples.position[rows], samples.mach[rows]), values, weights[rows])
        for root in _roots(surface, crowding):
            loadings = packed[:, :-1] @ root
            strengths, directions = np.linalg.eigh(loadings @ loadings.T)
            variances = np.outer(size**2, np.maximum(strengths, 0)) + noise[:, None] ** 2
            cost = ((directions.T @ packed[:, -1]) ** 2 / variances + np.log(variances)).sum(axis=1)
            cost += usual + (len(rows) - len(packed)) * np.log(noise**2)
            best = np.argmin(cost)
            trials.append((cost[best], surface, root * size[best] / noise[best]))
    return min(trials, key=lambda trial: trial[0])[1:]


def _subdivided(knots: tuple[float, ...]) -> Array:
    return np.interp(np.arange(3 * len(knots) - 2) / 3, np.arange(len(knots)), knots)


class _Fit:
    """The likeliest coefficients among those that give each line one peak."""

    def __init__(self, samples: Samples, weights: Array, surface: Surface, root: Array) -> None:
        self.samples, self.weights, self.surface, self.root = samples, weights, surface, root
        self.level = samples.values.mean()
        self.design = surface.design(samples.position, samples.mach)
        data = _packed(self.design, samples.values - self.level, weights)
        stacked = np.block(
            [[data[:, :-1] @ root, data[:, -1:]], [np.eye(len(root)), np.zeros((len(root), 1))]]
        )
        packed: Array = np.linalg.qr(stacked, mode="r")
        # The coefficients are `spread` times a vector whose distance from `free` is the cost of the fit.
        self.spread, self.free = solve_triangular(packed[:-1, :-1], root.T, trans="T").T, packed[:-1, -1]
        places = sites(surface.knots)
        self.slope = np.diff(np.eye(len(places)), axis=0) / np.diff(places)[:, None]
        self.rules, self.coefficients = self._with_one_peak()

    def _with_one_peak(self) -> tuple[Array, Array]:
        """Rules and coefficients for concave lines. If the points ask, the flanks need only rise and fall.

        All lines are concave over the same stretch, so that those between them have one peak too.
        """
        bend = -np.diff(self.slope, axis=0)
        concave = self._within(bend)
        peaks = concave.reshape(-1, self.slope.shape[1]).argmax(axis=1)
        first, last = max(peaks.min() - 2, 0), min(peaks.max() + 1, len(bend))
        rising = self.slope[: first + 1] if first else self.slope[:0]
        falling = -self.slope[last:] if last < len(bend) else self.slope[:0]
        looser = np.vstack([rising, bend[first:last], falling])
        loose = self._within(looser)
        strict, free = (self.weights @ self.residuals(c) ** 2 for c in (concave, loose))
        return (looser, loose) if free < BEND_GAIN * strict else (bend, concave)

    def cap(self) -> None:
        surface = self.surface
        places, speeds = (_subdivided(knots) for knots in (surface.knots, surface.across_knots))
        top = surface.value(self.coefficients, places[:, None], np.array(surface.across_knots[1:-1])).max()
        grid = surface.design(places[:, None], speeds).reshape(-1, len(self.root))
        if (excess := grid @ self.coefficients - top).max() > OVERSHOOT:
            self.coefficients = self._within(self.rules, grid[excess > -excess.max()], top + OVERSHOOT)

    def _within(self, rules: Array, capped: Array = None, top: float = 0.0) -> Array:
        """The best coefficients with `rules` times each line's not negative, nor `capped` above `top`.

        It is the nearest point to `free` in a polyhedron, which non-negative least squares gives.
        """
        rows = np.kron(np.eye(len(self.root) // rules.shape[1]), rules) @ self.spread
        least = np.zeros(len(rows))
        if capped is not None:
            rows, least = (
                np.vstack([rows, -capped @ self.spread]),
                np.append(least, [self.level - top] * len(capped)),
            )
        system = np.column_stack([rows, least - rows @ self.free]).T
        system /= np.linalg.norm(system, axis=0)
        target = np.eye(len(system))[-1]
        miss = system @ nnls(system, target, maxiter=50 * len(rows))[0] - target
        return self.level + self.spread @ (self.free - miss[:-1] / miss[-1])

    def residuals(self, coefficients: Array = None) -> Array:
        return (
            self.design @ (self.coefficients if coefficients is None else coefficients) - self.samples.values
        )

    def slopes(self) -> Array:
        """The change of value for a relative change of flow, at each point."""
        at, step = self.samples, 0.002
        above, below = (
            self.surface.value(self.coefficients, at.position + side * step * at.stretch, at.mach)
            for side in (1, -1)
        )
        return (above - below) / (2 * step)

    def freedom(self) -> float:
        return round(float(self.weights @ ((self.design @ self.spread) ** 2).sum(axis=1)), 3)
