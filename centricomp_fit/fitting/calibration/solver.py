"""Gauss-Newton steps towards the most probable unknowns.

A step is kept only if the engine, run there, lowers the objective. So what is stored has always been
run. SciPy's solvers do not serve, since the noise and the robust weights are estimated between steps.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from centricomp_fit.fitting.calibration import posterior
from centricomp_fit.fitting.calibration.observations import Observations, Solved
from centricomp_fit.fitting.calibration.posterior import Floors, Posterior, Rows
from centricomp_fit.fitting.calibration.priors import DEFAULT_FORM, FORM_NAMES
from centricomp_fit.fitting.calibration.unknowns import Unknowns
from centricomp_fit.fitting.groups import simplest_good
from centricomp_fit.fitting.readings import Rig

RANGE_STEPS = 2  # the curves' ranges, and with them the terms' centres, follow these first steps
MAX_STEPS, HALVINGS = 30, 6
SETTLED = 0.1  # the RMS change of the rows, in their own errors, at which the steps end
NEARLY_SETTLED = 1.0  # and below which a calibration that can go no further counts as settled
LINES_TO_CHOOSE = 4  # with fewer, most folds would extrapolate, and say little about the form
MACHINES_FOR_DETAIL = 4  # a larger pool is for machines that are not in it, and keeps to the simplest form
FIRST_READINGS = 300  # of a longer table, an even sample of about this many takes the first steps


@dataclass(frozen=True)
class Solution:
    """`tried` has the left-out error of each form, where there were lines enough to choose one."""

    observations: Observations
    solved: Solved
    posterior: Posterior
    form: int
    tried: dict[str, float]
    settled: bool


def solve(
    rigs: Sequence[Rig], points: Mapping[str, pd.DataFrame], unknowns: Unknowns, robust: bool
) -> Solution:
    # A residual curve is small, and choosing its form gains nothing on lines left out.
    many = len(unknowns.used) > MACHINES_FOR_DETAIL
    choosing = not many and not unknowns.parent.has_mechanisms
    form, tried, found = 0 if many else DEFAULT_FORM if choosing else len(FORM_NAMES) - 1, {}, None
    sample = observations = Observations(rigs, points, unknowns)
    strides = [len(rig) // FIRST_READINGS if len(rig) > 3 * FIRST_READINGS else 1 for rig in rigs]
    if max(strides) > 1:
        sample = Observations(
            [rig.thinned(n) for rig, n in zip(rigs, strides, strict=True)], points, unknowns
        )
    observations.set_ranges(observations.start)
    guess = observations.first_guess()
    trials = (sample.solved(share * guess) for share in (1.0, 0.75, 0.5, 0.0))
    solved = next((trial for trial in trials if trial.unsolved <= sample.start.unsolved), sample.start)
    for step in range(RANGE_STEPS):
        rows, floors = sample.linearised(solved)
        found = posterior.solve(rows, unknowns.forms <= form, floors, robust and step > 0, found)
        solved = _step(sample, solved, floors, found) or solved
    observations.set_ranges(solved if sample is observations else observations.solved(solved.values))
    solved = sample.solved(solved.values)
    if sample is not observations:
        values = _settle(sample, solved, sample.linearised(solved), form, robust, found)[0].values
        solved, found = observations.solved(values), None
    rows, floors = linear = observations.linearised(solved)
    started = form
    if choosing and len(np.unique(rows.line[rows.overall])) >= LINES_TO_CHOOSE:
        for index, label in enumerate(FORM_NAMES):
            free = unknowns.forms <= index
            tried[label] = posterior.left_out_error(
                rows, free, posterior.solve(rows, free, floors, robust, found)
            )
        form = simplest_good(list(tried.values()))
    if form < started:
        solved = observations.solved(solved.values * (unknowns.forms <= form))
        linear = observations.linearised(solved)
    solved, found, change = _settle(observations, solved, linear, form, robust, found)
    return Solution(observations, solved, found, form, tried, change < NEARLY_SETTLED)


def _settle(
    observations: Observations,
    solved: Solved,
    linear: tuple[Rows, Floors],
    form: int,
    robust: bool,
    found: Posterior | None,
) -> tuple[Solved, Posterior, float]:
    """The last step kept, the posterior around it, and how much a further step would still change."""
    for step in range(MAX_STEPS):
        rows, floors = linear
        found = posterior.solve(rows, observations.unknowns.forms <= form, floors, robust, found)
        moved = rows.design @ (found.mean - solved.values) / found.deviation
        change = float(np.sqrt(np.mean(found.weight * moved**2)))
        if (
            change < SETTLED
            or step == MAX_STEPS - 1
            or not (better := _step(observations, solved, floors, found))
        ):
            break
        solved, linear = better, observations.linearised(better)
    assert found is not None
    return solved, found, change


def _step(observations: Observations, start: Solved, floors: Floors, found: Posterior) -> Solved | None:
    """The step to the posterior's mean, halved until the objective falls and no reading is lost, or None."""
    before = posterior.objective(start.miss, start.values, floors, found)
    for halvings in range(HALVINGS):
        with np.errstate(all="ignore"):
            trial = observations.solved(start.values + (found.mean - start.values) / 2**halvings)
        lower = posterior.objective(trial.miss, trial.values, floors, found) < before
        if lower and trial.unsolved <= start.unsolved:
            return trial
    return None
