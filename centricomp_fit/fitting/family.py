"""One fit of a whole family: which correlations its data reach, and by which path."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import SLOTS, Correlation, ModelSet, Uncertainty
from centricomp_fit.correlations.model_set import Scatter, TestedMachine
from centricomp_fit.correlations.slots import LOSS_SLOTS
from centricomp_fit.fitting.calibration import Calibration, calibrate
from centricomp_fit.fitting.data import FamilyData, Points
from centricomp_fit.fitting.estimators import FitError
from centricomp_fit.fitting.line_points import characteristic_points, end_points, limit_points
from centricomp_fit.fitting.readings import Rig, by_machine
from centricomp_fit.fitting.recipe import Recipe
from centricomp_fit.fitting.reduction import reduced_points, spans
from centricomp_fit.fitting.regression import LINE_LIMITS, regress

NO_SCATTER = Scatter(log_head=0, efficiency=0)  # until validation has measured it


class FamilyFit:
    """Fits on construction. `points` gain the columns `weight` and `influence`.

    A strict fit refuses a correlation that its points cannot determine. Within a fold of the
    validation it is left as the parent has it.
    """

    def __init__(self, data: FamilyData, parent: ModelSet, recipe: Recipe, *, strict: bool = True) -> None:
        self.parent, self.recipe, self.strict = ModelSet(parent.name, parent.correlations), recipe, strict
        self.rigs = data.rigs
        self.fitted: dict[str, Correlation] = {}
        self.points: Points = {}
        self.tried: dict[str, dict[str, float]] = {}
        self.offsets: dict[str, dict[str, tuple[float, ...]]] = {
            rig.machine.fingerprint: {} for rig in data.rigs
        }
        self.calibration: Calibration | None = None
        self.warnings: list[str] = []
        staged = [rig for rig in data.rigs if rig.machine.stages]
        self.covers = {name: span for name, span in data.covers.items() if span} | spans(staged)

        reduced = [reduced_points(rig, self.parent, self.covers) for rig in staged]
        points = _pooled(
            [data.points, *({n: t for n, t in own.items() if n not in LINE_LIMITS} for own in reduced)]
        )
        calibrated = self._to_calibrate(staged, points) if recipe.path == "auto" else []
        self._regress_all({n: t for n, t in points.items() if n not in (*calibrated, *LINE_LIMITS)})
        if calibrated:
            self._calibrate(staged, calibrated, {name: points[name] for name in calibrated if name in points})
        given_limits = {name: table for name, table in points.items() if name in LINE_LIMITS}
        curves = [rig for rig in data.rigs if not rig.machine.stages]
        models = self.models()
        self._regress_all(
            _pooled([given_limits, *(limit_points(rig, models) for rig in staged), *map(end_points, curves)])
        )
        if curves and "highest_flow" in self.fitted:
            self._regress_all(_pooled(characteristic_points(rig, self.models()) for rig in curves))
        self.warnings += [
            f"{name} is not used together with {other.name}, which already covers that element."
            for name in data.points
            for other in {**self.parent.correlations, **self.fitted}.values()
            if other.name != name and SLOTS[name].element in other.covers
        ]

    def models(self, scatter: Mapping[str | None, Scatter] | None = None) -> ModelSet:
        """The fit as a set of correlations. `scatter` is by machine, with None for one not tested."""

        def uncertainty(machine: str | None) -> Uncertainty:
            joint = self.calibration.correlations if self.calibration else {}
            alone = {
                n: c.covariance
                for n, c in self.fitted.items()
                if n not in joint and c.covariance and n not in LINE_LIMITS
            }
            blocks: list[Array] = list(alone.values())
            if self.calibration:
                blocks.append(self.calibration.covariance.get(machine, self.calibration.covariance[None]))
            covariance = block_diag(*blocks).tolist() if blocks else ()
            return Uncertainty(
                correlations=(*alone, *joint),
                covariance=covariance,
                scatter=(scatter or {}).get(machine, NO_SCATTER),
            )

        machines = {}
        for key, rigs in by_machine(self.rigs).items():
            mach = np.concatenate([rig.columns["tip_mach_number"] for rig in rigs])
            machines[key] = TestedMachine(
                name=rigs[0].machine.name,
                offsets=self.offsets[key],
                uncertainty=uncertainty(key),
                tip_mach_range=(mach.min(), mach.max()),
                isentropic_exponent=np.mean([rig.columns["isentropic_exponent"].mean() for rig in rigs]),
            )
        return ModelSet("the refit", {**self.parent.correlations, **self.fitted}, uncertainty(None), machines)

    def _to_calibrate(self, rigs: list[Rig], points: Points) -> list[str]:
        """Slip, and every loss that the readings pass through, but for those with a form in the recipe."""
        names: dict[str, None] = {}
        for stage in (stage for rig in rigs if not rig.table["choked"].all() for stage in rig.machine.stages):
            losses = [LOSS_SLOTS[element] for element in stage.elements]
            spanned = [
                span
                for n in losses
                if set(span := self.covers.get(n, self.parent[n].covers)) <= set(stage.elements)
            ]
            covered = {LOSS_SLOTS[element] for span in spanned for element in span[1:]}
            names |= dict.fromkeys(["slip_factor", *(name for name in losses if name not in covered)])
        for name in names.keys() & self.recipe.forms.keys() - points.keys():
            self.warnings.append(
                f"The recipe's form for {name} is not used: it has no points, so it is calibrated."
            )
        return [name for name in names if not (name in self.recipe.forms and name in points)]

    def _calibrate(self, rigs: list[Rig], names: list[str], points: Points) -> None:
        unchoked = [rig[~rig.table["choked"]] for rig in rigs if not rig.table["choked"].all()]
        stages = [set(stage.elements) for rig in unchoked for stage in rig.machine.stages]
        usable = {name: _usable(self.parent[name], stages) for name in names if name not in self.covers}
        start = replace(self.parent, correlations={**self.parent.correlations, **self.fitted, **usable})
        found = self.calibration = calibrate(unchoked, points, start, names, self.covers, self.recipe.robust)
        for key, offsets in found.offsets.items():
            self.offsets[key] |= offsets
        for name, correlation in found.correlations.items():
            tables = [rig.table for rig in unchoked] + ([points[name]] if name in points else [])
            self._keep(correlation, tables)
            self.tried[name] = found.tried
            if name in points:
                own = found.notable[found.notable["of"] == name]
                self.points[name] = points[name].assign(
                    weight=own["weight"].to_numpy(), influence=own["influence"].to_numpy()
                )

    def _regress_all(self, points: Points) -> None:
        for name, table in points.items():
            try:
                found = regress(
                    name,
                    table,
                    self.parent.correlations.get(name),
                    form=self.recipe.forms.get(name),
                    robust=self.recipe.robust,
                )
            except FitError:
                if self.strict:
                    raise
                continue
            correlation = _lifted(found.correlation, table) if "at_least" in table else found.correlation
            self._keep(correlation.model_copy(update={"covers": self.covers.get(name, ())}), [table])
            self.points[name] = table.assign(weight=found.weights, influence=found.influence)
            self.tried[name] = found.tried
            if name in LINE_LIMITS and len(self.offsets) > 1 and found.correlation.form.names[0] == "1":
                self._offset_by_machine(found.correlation, table)

    def _offset_by_machine(self, correlation: Correlation, table: pd.DataFrame) -> None:
        """A limit belongs to its machine: each one's mean residual moves the constant for it."""
        residual = table["value"] - correlation.at(**table)
        for key, mean in residual.groupby(table["machine"]).mean().items():
            if key in self.offsets:
                self.offsets[key][correlation.name] = (mean, *np.zeros(len(correlation.coefficients) - 1))

    def _keep(self, correlation: Correlation, tables: list[pd.DataFrame]) -> None:
        origins = {origin for table in tables for origin in table["origin"].unique()}
        if correlation.base and "synthetic" in correlation.base.origins:
            origins.add("synthetic")
        datasets = sorted({dataset for table in tables for dataset in table["dataset"].unique()})
        details = {"origins": tuple(sorted(origins)), "source": f"Fitted to {', '.join(datasets)}"}
        self.fitted[correlation.name] = correlation.model_copy(update=details)


def _usable(correlation: Correlation, stages: list[set[str]]) -> Correlation:
    """The correlation, or the one that the engine falls back on if no stage has all that it covers."""
    while correlation.base and not any(set(correlation.covers) <= elements for elements in stages):
        correlation = correlation.base
    return correlation


def _lifted(capacity: Correlation, points: pd.DataFrame) -> Correlation:
    """A throat's capacity, raised where needed so that no reading that passed it is called choked."""
    shortfall = np.nanmax(points["at_least"] - capacity.at(**points))
    if shortfall <= 0 or capacity.form.names[0] != "1":
        return capacity
    constant, *rest = capacity.coefficients
    return capacity.model_copy(update={"coefficients": (constant + float(shortfall), *rest)})


def _pooled(sources: Iterable[Points]) -> Points:
    """Each correlation's points from all sources, in the catalogue's order."""
    every = list(sources)
    parts = {name: [source[name] for source in every if name in source] for name in SLOTS}
    return {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items() if tables}
