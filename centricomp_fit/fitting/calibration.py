"""Calibration through the engine: all element correlations at once, from overall readings.

Gauss-Newton steps maximise the posterior. Loss points of the same correlations, reduced from a
diffuser-inlet pressure or given, join the readings as further observations.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import Correlation, ModelSet
from centricomp_fit.fitting import posterior
from centricomp_fit.fitting.corrections import Corrections
from centricomp_fit.fitting.groups import simplest_good
from centricomp_fit.fitting.misses import head_scale, misses
from centricomp_fit.fitting.posterior import OVERALL_KINDS, Observations, Posterior
from centricomp_fit.fitting.priors import DEFAULT_FORM, FORM_NAMES
from centricomp_fit.fitting.readings import Rig
from centricomp_fit.fitting.regression import known_inputs
from centricomp_fit.meanline import Compressor
from centricomp_fit.meanline.sensitivity import sensitivities

RANGE_STEPS = 3  # the inputs' ranges, and with them the terms' centres, are set in these first steps
MAX_STEPS = 25
SETTLED = 2e-4  # the RMS change of head and efficiency at which the steps end
LINES_TO_CHOOSE = 4  # with fewer, most folds would extrapolate, and say little about the form


@dataclass(frozen=True)
class Calibration:
    """`covariance` is over the correlations' coefficients in order: for the family (None) and each machine.

    `notable` has the weight and influence of every row of data, by `dataset`, `row` and `of`.
    """

    correlations: dict[str, Correlation]
    covariance: dict[str | None, Array]
    offsets: dict[str, dict[str, tuple[float, ...]]]
    campaign_offsets: dict[str, dict[str, float]]
    notable: pd.DataFrame
    tried: dict[str, float]
    converged: bool


def calibrate(
    rigs: Sequence[Rig],
    points: Mapping[str, pd.DataFrame],
    parent: ModelSet,
    names: Sequence[str],
    covers: Mapping[str, tuple[str, ...]],
    robust: bool,
) -> Calibration:
    """Fit corrections to the named correlations. The rigs hold no choked reading."""
    machines = list(dict.fromkeys(rig.machine.fingerprint for rig in rigs))
    labels = {
        label for table in [*(rig.table for rig in rigs), *points.values()] for label in table["campaign"]
    }
    campaigns = sorted(labels) if len(labels) > 1 else []
    unknowns = Corrections(parent, names, covers, machines if len(machines) > 1 else [], campaigns)
    problem = _Problem(rigs, points, unknowns)
    form, tried = DEFAULT_FORM, {}
    coefficients, last_change, damping = np.zeros(len(unknowns.widths(form))), np.inf, 1.0
    for step in range(MAX_STEPS):
        rows, floors = problem.linearised(coefficients, set_ranges=step < RANGE_STEPS)
        if step == RANGE_STEPS and len(np.unique(rows.line[rows.kind < OVERALL_KINDS])) >= LINES_TO_CHOOSE:
            for index, label in enumerate(FORM_NAMES):
                widths = unknowns.widths(index)
                tried[label] = posterior.left_out_error(
                    rows, widths, posterior.solve(rows, widths, floors, robust)
                )
            form = simplest_good(list(tried.values()))
        found = posterior.solve(rows, unknowns.widths(form), floors, robust and step > 0)
        change = np.sqrt(np.mean((rows.design[rows.kind < OVERALL_KINDS] @ (found.mean - coefficients)) ** 2))
        if step > RANGE_STEPS and change > 0.8 * last_change:
            damping = max(damping / 2, 0.1)
        if step >= RANGE_STEPS and change < SETTLED:
            break
        coefficients, last_change = coefficients + damping * (found.mean - coefficients), change
    return _result(unknowns, found, form, problem.sources(), tried, bool(change < 10 * SETTLED))


class _Problem:
    """The readings and points as rows of a linear model, around any coefficients."""

    def __init__(
        self, rigs: Sequence[Rig], points: Mapping[str, pd.DataFrame], unknowns: Corrections
    ) -> None:
        self.rigs, self.unknowns = rigs, unknowns
        self.points = {name: {key: table[key].to_numpy() for key in table} for name, table in points.items()}
        self.inputs = {name: known_inputs(name, table) for name, table in points.items()}
        labels = [rig.columns["line"] for rig in rigs] + [table["group"] for table in self.points.values()]
        self.lines = np.unique(np.concatenate(labels).astype(str))
        self._sources: list[tuple[Array, Array, str]] = []

    def linearised(self, coefficients: Array, set_ranges: bool) -> tuple[Observations, tuple[Array, Array]]:
        """The observations, and the losses that must stay positive."""
        unknowns, self._sources = self.unknowns, []
        own = [unknowns.summing(rig.machine.fingerprint) @ coefficients for rig in self.rigs]
        if set_ranges:
            self._set_ranges(own)
        parts, floors = [], [unknowns.choke_terms()]
        for rig, block in zip(self.rigs, own, strict=True):
            models, m = unknowns.models(block), rig.columns
            compressor = Compressor(rig.machine, models)
            found = sensitivities(
                compressor,
                compressor.run(rig.conditions),
                unknowns.terms,
                lambda flow, rig=rig: misses(flow, rig),
            )
            design = np.zeros((OVERALL_KINDS, len(rig), unknowns.size))
            for (_, name), each in found.by_correlation.items():
                design[:, :, unknowns.place[name]] += each.derivative
                if name != "slip_factor":
                    matrix = np.zeros((len(rig), unknowns.size))
                    matrix[:, unknowns.place[name]] = each.gradient
                    base = unknowns.parent[name](each.inputs)
                    owners = [rig.machine.fingerprint, None] if unknowns.machines else [None]
                    floors += [(matrix @ unknowns.summing(owner), base) for owner in owners]
            stated = (
                m["pressure_ratio_uncertainty"] / m["pressure_ratio"] / head_scale(rig),
                m["efficiency_uncertainty"],
            )
            about = m | {"group": m["line"], "machine": np.full(len(rig), rig.machine.fingerprint)}
            for kind, of in enumerate(("head", "efficiency")):
                parts.append(
                    self._rows(
                        design[kind], design[kind] @ block - found.values[kind], kind, about, stated[kind], of
                    )
                )
        for kind, (name, table) in enumerate(self.points.items(), OVERALL_KINDS):
            correlation = unknowns.correlation(name, coefficients)
            inputs = correlation.completed(self.inputs[name])
            design = np.zeros((len(table["value"]), unknowns.size))
            design[:, unknowns.place[name]] = correlation.gradient(inputs)
            parts.append(
                self._rows(
                    design,
                    table["value"] - unknowns.parent[name](inputs),
                    kind,
                    table,
                    table["uncertainty"],
                    name,
                )
            )
        return Observations.joined(parts), (
            np.vstack([f[0] for f in floors]),
            np.concatenate([f[1] for f in floors]),
        )

    def _rows(
        self, design: Array, target: Array, kind: int, about: Mapping[str, Array], stated: Array, of: str
    ) -> Observations:
        known = np.isfinite(target)
        self._sources.append((about["dataset"][known], about["row"][known], of))
        return Observations(
            self.unknowns.spread(design[known], about["machine"][known], about["campaign"][known]),
            target[known],
            np.full(known.sum(), kind),
            np.searchsorted(self.lines, about["group"][known].astype(str)),
            np.nan_to_num(stated[known].astype(float)),
        )

    def _set_ranges(self, own: Sequence[Array]) -> None:
        """Take each input's range from where the readings and points now lie."""
        unknowns = self.unknowns
        seen = {name: [self.inputs[name]] if name in self.inputs else [] for name in unknowns.terms}
        for rig, block in zip(self.rigs, own, strict=True):
            for stage in Compressor(rig.machine, unknowns.models(block)).run(rig.conditions).stages:
                for name in seen.keys() & stage.passage.uses.keys():
                    seen[name].append(stage.passage.uses[name].inputs)
        for name, tables in seen.items():
            for key in unknowns.inputs(name):
                values = np.concatenate([table[key] for table in tables if key in table])
                unknowns.ranges[name][key] = (float(values.min()), float(values.max()))

    def sources(self) -> pd.DataFrame:
        """Where each row of the last linearisation came from."""
        return pd.concat(
            [pd.DataFrame({"dataset": d, "row": r, "of": of}) for d, r, of in self._sources],
            ignore_index=True,
        )


def _result(
    unknowns: Corrections,
    found: Posterior,
    form: int,
    sources: pd.DataFrame,
    tried: dict[str, float],
    converged: bool,
) -> Calibration:
    widths = unknowns.widths(form)
    kept = widths.reshape(-1, unknowns.size).any(axis=0)
    covariance = {}
    for machine in (None, *unknowns.machines):
        summing = unknowns.summing(machine)[kept]
        covariance[machine] = summing @ found.covariance @ summing.T
    family, correlations = found.mean[: unknowns.size], {}
    for name, place in unknowns.place.items():
        own = np.arange(unknowns.size)[place][kept[place]]
        block = found.covariance[np.ix_(own, own)]
        determined = 1 - np.divide(
            np.diag(block), widths[own] ** 2, out=np.ones(len(own)), where=widths[own] > 0
        )
        details = {"covariance": tuple(map(tuple, block.tolist())), "determined": tuple(determined.tolist())}
        correlations[name] = unknowns.correlation(name, family, kept, form).model_copy(update=details)
    blocks = dict(
        zip([*unknowns.machines, *unknowns.campaigns], found.mean.reshape(-1, unknowns.size)[1:], strict=True)
    )
    places = unknowns.place.items()
    return Calibration(
        correlations,
        covariance,
        {
            key: {name: tuple(blocks[key][place][kept[place]].tolist()) for name, place in places}
            for key in unknowns.machines
        },
        {key: {name: float(blocks[key][place][0]) for name, place in places} for key in unknowns.campaigns},
        sources.assign(weight=np.sqrt(found.weight), influence=found.influence),
        tried,
        converged,
    )
