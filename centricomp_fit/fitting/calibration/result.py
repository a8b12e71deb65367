"""A calibration, and what a version keeps of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import Correlation, ModelSet
from centricomp_fit.fitting.calibration import priors
from centricomp_fit.fitting.calibration.located import as_rig
from centricomp_fit.fitting.calibration.parts import Ranges
from centricomp_fit.fitting.calibration.solver import Solution, solve
from centricomp_fit.fitting.calibration.unknowns import Unknowns
from centricomp_fit.fitting.readings import Rig, by_machine

MACHINES_FOR_SPREAD = 3


@dataclass(frozen=True)
class Owned:
    """What belongs to one machine, or to the family: the joint covariance of the `names`' coefficients."""

    names: tuple[str, ...]
    covariance: Array
    offsets: dict[str, tuple[float, ...]]
    ranges: dict[str, Ranges]
    centres: dict[str, dict[str, float]]


@dataclass(frozen=True)
class Calibration:
    """`owned` is by machine, with None for the family.

    `notable` has the weight and influence of every row of data, by `dataset`, `row` and `of`.
    """

    correlations: dict[str, Correlation]
    owned: dict[str | None, Owned]
    campaign_offsets: dict[str, dict[str, float]]
    notable: pd.DataFrame
    solution: Solution

    @property
    def converged(self) -> bool:
        return self.solution.settled


def calibrate(
    rigs: Sequence[Rig],
    points: Mapping[str, pd.DataFrame],
    parent: ModelSet,
    names: Sequence[str],
    covers: Mapping[str, tuple[str, ...]],
    robust: bool,
) -> Calibration:
    """Fit the named correlations to the readings, and to their points.

    The points of a sum of mechanisms must be located on the machine. Such a sum goes on counting its own
    element alone, and `covers` says only what its points hold.
    """
    if located := {name: table for name, table in points.items() if parent[name].form.is_physical}:
        rigs = [*rigs, as_rig(located, rigs[0])]
        points = {name: table for name, table in points.items() if name not in located}
    unknowns = Unknowns(parent, names, covers, rigs, _campaigns(rigs, points))
    solution = solve(rigs, points, unknowns, robust)
    values, found = solution.solved.values, solution.posterior
    used = {name for own in unknowns.used.values() for name in own}
    kept = np.concatenate(
        [
            (np.arange(len(part.form)) < part.own) | (part.form <= solution.form) & (name in used)
            for name, part in unknowns.parts.items()
        ]
    )
    about = {key: solution.observations.about[key] for key in ("dataset", "row", "of")}
    campaigns = {
        label: {
            name: float((unknowns.campaign_loading(label) @ values)[unknowns.place[name]].sum())
            for name, part in unknowns.parts.items()
            if part.campaign.any()
        }
        for label in unknowns.campaigns
    }
    return Calibration(
        _family_correlations(solution, kept),
        {key: _owned(solution, kept, key) for key in unknowns.start},
        campaigns,
        pd.DataFrame(about | {"weight": np.sqrt(found.weight), "influence": found.influence}),
        solution,
    )


def _campaigns(rigs: Sequence[Rig], points: Mapping[str, pd.DataFrame]) -> list[str]:
    """The campaigns that get an offset. A machine's only one cannot be told from the machine."""
    labels: set[str] = set()
    for own in by_machine(rigs).values():
        found = {
            label for table in [*(rig.table for rig in own), *points.values()] for label in table["campaign"]
        }
        labels |= found if len(found) > 1 else set()
    return sorted(labels)


def _covariance(solution: Solution, loading: Array) -> Array:
    return loading @ solution.posterior.covariance @ loading.T


def _family_correlations(solution: Solution, kept: Array) -> dict[str, Correlation]:
    unknowns = solution.observations.unknowns
    family, loading = unknowns.models(None, solution.solved.values), unknowns.loading(None)
    covariance, prior = _covariance(solution, loading), np.vecdot(loading, loading)
    determined = 1 - np.divide(np.diag(covariance), prior, out=np.ones(len(prior)), where=prior > 0)
    spread, correlations = _spread(solution), {}
    for name, part in unknowns.parts.items():
        whole, own = family[name], kept[unknowns.place[name]]
        if not (at := np.arange(unknowns.size)[unknowns.place[name]][own]).size:
            continue
        label = whole.form.label
        if len(at) > part.own:
            curve = priors.FORM_NAMES[part.form[own].max()]
            label = f"{label} + {curve} residual" if whole.base is None else f"parent + {curve}"
        terms = np.array(whole.form.names)[own][whole.form.scaled :].tolist()
        details = {
            "form": whole.form.model_copy(update={"terms": tuple(terms), "label": label}),
            "coefficients": tuple(np.array(whole.coefficients)[own].tolist()),
            "covariance": tuple(map(tuple, covariance[np.ix_(at, at)].tolist())),
            "determined": tuple(np.maximum(determined[at], 0).tolist()),
            "spread": (*spread[at][: part.own].tolist(), *[0.0] * (len(at) - part.own)) if part.own else None,
        }
        correlations[name] = whole.model_copy(update=details)
    return correlations


def _spread(solution: Solution) -> Array:
    """The standard deviation between machines: the assumed one, moved by what the machines show."""
    unknowns, values = solution.observations.unknowns, solution.solved.values
    assumed = np.concatenate([part.machine for part in unknowns.parts.values()])
    squares, count = priors.SPREAD_WEIGHT * assumed**2, np.full(unknowns.size, float(priors.SPREAD_WEIGHT))
    for key in unknowns.used if len(unknowns.used) >= MACHINES_FOR_SPREAD else ():
        own = unknowns.loading(key) - unknowns.loading(None)
        prior = np.vecdot(own, own)
        shown = (own @ values) ** 2 + np.diag(_covariance(solution, own))
        squares += assumed**2 * np.divide(shown, prior, out=np.zeros(len(prior)), where=prior > 0)
        count += prior > 0
    return np.sqrt(squares / count)


def _owned(solution: Solution, kept: Array, machine: str | None) -> Owned:
    unknowns, values = solution.observations.unknowns, solution.solved.values
    names = [
        n for n in (unknowns.used[machine] if machine else unknowns.parts) if kept[unknowns.place[n]].any()
    ]
    offsets = unknowns.block(machine, values) - unknowns.block(None, values)
    moved = [name for name in names if offsets[unknowns.place[name]].any()]
    curves = [name for name in moved if unknowns.parts[name].curve_terms]
    return Owned(
        tuple(names),
        _covariance(solution, unknowns.loading(machine)[kept & unknowns.mask(names)]),
        {name: tuple(offsets[unknowns.place[name]][kept[unknowns.place[name]]].tolist()) for name in moved},
        {name: unknowns.ranges[machine][name] for name in curves},
        {name: unknowns.centre(machine, name) for name in curves},
    )
