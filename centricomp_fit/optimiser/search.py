"""SciPy's SLSQP on the problem. All the differences for a gradient come from one run of the engine.

Surge is found by a search, which is slow and moves in steps. So each round takes it as linear in the
variables, and rounds are repeated, within shrinking reach, until the point found meets the true limits.
"""

from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count

import numpy as np
from scipy.optimize import minimize

from centricomp_fit.arrays import Array
from centricomp_fit.optimiser.problem import Outcome, Problem

STEP, SURGE_STEP = 1e-3, 0.15  # in the variables
POINTS = 100.0  # the objective is in points of efficiency
SPARE = 0.002  # of each limit: the search keeps this clear of it, and the result need only pass
MISS = 2e-4  # in the logarithm of a pressure ratio, as a share of itself
LOST = 0.05  # a round that ends with such a miss has left the designs that work
SMALL_LIMIT = 0.2  # room under a dimensionless limit that is smaller, such as a margin, counts against this
ROUNDS = 7
TOLERANCE = 1e-3  # in points
MOST_SETBACKS = 20  # trials in a round that are no step: at a kink in the losses, the search gains no more


@dataclass(frozen=True)
class Point:
    """`rooms` has a share of each check's limit, which is negative where the check fails."""

    x: Array
    outcome: Outcome
    rooms: Array
    surge_flow: float

    @property
    def objective(self) -> float:
        return float(self.outcome.objective[0])

    @property
    def efficiency(self) -> float:
        return float(self.outcome.efficiency[0])


@dataclass(frozen=True)
class Search:
    """`floors` are the least rooms: 0, or what the start has of a check that cannot be met."""

    problem: Problem
    floors: Array = 0.0
    least_efficiency: float = 0.0
    least_range: float = 0.0
    aimed_range: float = 0.0
    iterations: int = 60
    held: dict[int, float] = field(default_factory=dict)  # variables that stay, by index

    @property
    def bounds(self) -> Array:
        ends = [variable.position(np.array(variable.ends)) for variable in self.problem.variables]
        return np.array([[self.held[i]] * 2 if i in self.held else own for i, own in enumerate(ends)])

    def at(self, x: Array) -> Point:
        surge = self.problem.surge_flows(x[:, None])
        outcome = self.problem.outcome(x[:, None], surge, self.least_range)
        return Point(x, outcome, _rooms(outcome)[:, 0], float(surge[0, 0]))

    def allows(self, point: Point) -> bool:
        return bool(
            np.all(point.rooms >= self.floors - 1e-7)
            and np.all(np.abs(point.outcome.misses) < MISS)
            and not point.outcome.choked.any()
            and point.efficiency >= self.least_efficiency
        )

    def best_from(self, x: Array, rounds: int = ROUNDS) -> Point | None:
        """None if no point within the limits is found."""
        best, reach = None, 12.0
        x = np.clip(x, *self.bounds.T)
        for _ in range(rounds):
            found, surge, ended = self._round(x, reach)
            moved, point = np.abs(found - x).max(), self.at(found)
            as_expected = abs(surge / point.surge_flow - 1) < 1e-3 or not self._surge_matters(point)
            done = ended and as_expected and moved < 0.99 * reach
            if self.allows(point):
                gain = np.inf if best is None else point.objective - best.objective
                best, done = point if gain > 0 else best, done or gain < 1e-4
            if done or moved < 1e-3 or not np.all(np.abs(point.outcome.misses) < LOST):
                break
            x, reach = found, max(min(reach, moved) * (1.0 if moved > 0.99 * reach > 3 else 0.6), 0.3)
        return best

    def _surge_matters(self, point: Point) -> bool:
        rooms = zip(point.outcome.checks, point.rooms, strict=True)
        return any("surge" in check.name and room < 0.1 for check, room in rooms)

    def _round(self, centre: Array, reach: float) -> tuple[Array, float, bool]:
        """The best point within reach, the surge flow expected of it, and whether the search ended."""
        problem, unit = self.problem, np.eye(len(centre), len(centre) + 1, 1)
        unit[list(self.held)] = 0
        surge = np.log(problem.surge_flows(centre[:, None] + SURGE_STEP * unit))
        slopes = (surge[:, 1:] - surge[:, :1]) / SURGE_STEP
        last: dict[bytes, Array] = {}
        steps, trials = [centre], count()

        def table(x: Array) -> Array:
            """Rows: the objective, the misses, and the rooms. Columns: the value, and its gradient."""
            if x.tobytes() not in last:
                trial = x[:, None] + STEP * unit
                expected = np.exp(surge[:, :1] + slopes @ (trial - centre[:, None]))
                outcome = problem.outcome(trial, expected, self.aimed_range)
                spare = (outcome.efficiency - self.least_efficiency - 1e-5) * POINTS
                rooms = _rooms(outcome) - np.reshape(self.floors, (-1, 1))
                # A check that no variable moves has no spare to keep.
                rooms = np.where(np.ptp(rooms, axis=1, keepdims=True) > 0, rooms - SPARE, rooms + SPARE)
                rows = np.vstack([-POINTS * outcome.objective, 10 * outcome.misses, 10 * rooms, spare])
                rows[:, 1:] = (rows[:, 1:] - rows[:, :1]) / STEP
                if not np.isfinite(rows).all():  # no stage has this shape, so the step is taken back
                    rows = np.zeros_like(rows)
                    rows[:, 0] = [POINTS, *[-POINTS] * (len(rows) - 1)]
                last.clear()
                last[x.tobytes()] = rows
            return last[x.tobytes()]

        def objective(x: Array) -> float:
            if next(trials) - len(steps) > MOST_SETBACKS:
                raise StopIteration
            return table(x)[0, 0]

        def gradient(x: Array) -> Array:
            """It is asked for at each step that is taken."""
            steps.append(x.copy())
            return table(x)[0, 1:].copy()

        def constraint(kind: str, rows: slice) -> dict[str, object]:
            return {"type": kind, "fun": lambda x: table(x)[rows, 0], "jac": lambda x: table(x)[rows, 1:]}

        split = 1 + np.isfinite(problem.duties.ratios).sum()
        with suppress(StopIteration):
            result = minimize(
                objective,
                centre,
                jac=gradient,
                method="SLSQP",
                bounds=np.clip(self.bounds, centre[:, None] - reach, centre[:, None] + reach),
                constraints=[constraint("eq", slice(1, split)), constraint("ineq", slice(split, None))],
                options={"maxiter": self.iterations, "ftol": TOLERANCE},
            )
            steps.append(result.x)
        misses = table(steps[-1])[1:split]  # a search that was cut short needs one more step to the duty
        found = np.clip(steps[-1] - np.linalg.pinv(misses[:, 1:]) @ misses[:, 0], *self.bounds.T)
        expected = np.exp(surge[0, 0] + slopes[0] @ (found - centre))
        return found, float(expected), len(steps) <= self.iterations


def _rooms(outcome: Outcome) -> Array:
    def scale(name: str, limit: Array) -> Array:
        return np.maximum(limit, SMALL_LIMIT) if "surge" in name else np.where(limit == 0, 1.0, np.abs(limit))

    return np.array([check.room / scale(check.name, check.limit) for check in outcome.checks])
