"""The unknowns of a calibration, and the correlations that they give for each machine."""

from collections.abc import Mapping, Sequence

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import MECHANISMS, ModelSet
from centricomp_fit.correlations.slots import LOSS_SLOTS
from centricomp_fit.fitting.calibration import priors
from centricomp_fit.fitting.calibration.parts import Part, Ranges, centre_of, curve_part, physical_part
from centricomp_fit.fitting.readings import Rig, by_machine
from centricomp_fit.meanline.binding import bind

DRIFT = 0.02  # of a range: room for the readings to move in, as the later steps change the flow
INHERITING = 0.5  # the weight at a machine from which the parent's residual curve there is the starting point


class Unknowns:
    """Independent unknowns with a standard normal prior, for the family, each machine and each campaign.

    A *block* is the coefficients of all the parts, end to end. `loading` takes the unknowns to the
    change of a machine's block, or of the family's for the key None.
    """

    def __init__(
        self,
        parent: ModelSet,
        names: Sequence[str],
        covers: Mapping[str, tuple[str, ...]],
        rigs: Sequence[Rig],
        campaigns: Sequence[str],
    ) -> None:
        self.parent, self.spans, machines = parent, covers, by_machine(rigs)
        self.parts: dict[str, Part] = {
            name: physical_part(parent[name])
            if parent[name].form.is_physical
            else curve_part(parent[name], covers.get(name, parent[name].covers), len(machines) > 1)
            for name in names
        }
        ends = np.cumsum([len(part.form) for part in self.parts.values()])
        self.place = {
            name: slice(end - len(self.parts[name].form), end) for name, end in zip(names, ends, strict=True)
        }
        self.size = int(ends[-1])
        self.start = {key: self._joined("start") for key in (None, *machines)}
        self.ranges: dict[str | None, dict[str, Ranges]] = {key: {} for key in self.start}
        self._inherited: dict[tuple[str, str], tuple[Ranges, dict[str, float]]] = {}
        self.used = {key: self._inherit(key, own[0]) for key, own in machines.items()}

        trust = {key: np.mean([rig.columns["trust"].mean() for rig in own]) for key, own in machines.items()}
        roots: dict[object, Array] = {None: self._family_root()}
        for key, used in self.used.items():
            widths = self._joined("machine") * self.mask(used) * np.sqrt(max(trust.values()) / trust[key])
            roots[key] = np.diag(widths)
        roots |= {("campaign", label): np.diag(self._joined("campaign")) for label in campaigns}
        free = {owner: np.flatnonzero(root.any(axis=0)) for owner, root in roots.items()}
        self.forms = np.concatenate([self._joined("form")[columns] for columns in free.values()])
        self._loadings, first = {}, 0
        for owner, columns in free.items():
            self._loadings[owner] = np.zeros((self.size, len(self.forms)))
            self._loadings[owner][:, first : first + len(columns)] = roots[owner][:, columns]
            first += len(columns)
        for key in machines:
            self._loadings[key] += self._loadings[None]
        self.campaigns = list(campaigns)

    def loading(self, machine: str | None) -> Array:
        return self._loadings[machine]

    def campaign_loading(self, label: str) -> Array:
        return self._loadings["campaign", label]

    def block(self, machine: str | None, values: Array) -> Array:
        return self.start[machine] + self.loading(machine) @ values

    def mask(self, names: Sequence[str]) -> Array:
        """Where these parts stand in a block."""
        return np.concatenate([np.full(len(part.form), name in names) for name, part in self.parts.items()])

    def set_ranges(self, seen: Mapping[str | None, Mapping[str, Sequence[Mapping[str, Array]]]]) -> None:
        """Take the curves' ranges from these inputs, by machine and part. None has points of no machine."""
        for name, part in self.parts.items():
            pooled = _ranges(part, [table for own in seen.values() for table in own.get(name, ())])
            for key, ranges in self.ranges.items():
                tables = list(seen[key].get(name, ())) if key and part.start.base is None else []
                if key and (inherited := self._inherited.get((key, name))):
                    tables.append({x: np.array(ends) for x, ends in inherited[0].items()})
                ranges[name] = _ranges(part, tables) or pooled

    def centre(self, machine: str | None, name: str) -> dict[str, float]:
        inherited = self._inherited.get((machine or "", name))
        return inherited[1] if inherited else centre_of(self.ranges[machine].get(name, {}))

    def models(self, machine: str | None, values: Array) -> ModelSet:
        block, ranges = self.block(machine, values), self.ranges[machine]
        moved = {
            name: part.correlation(block[self.place[name]], ranges.get(name, {}), self.centre(machine, name))
            for name, part in self.parts.items()
        }
        return ModelSet(self.parent.name, {**self.parent.correlations, **moved})

    def _joined(self, field: str) -> Array:
        arrays = (
            p.start.coefficients if field == "start" else getattr(p, field) for p in self.parts.values()
        )
        return np.concatenate(list(arrays))

    def _inherit(self, key: str, rig: Rig) -> list[str]:
        """Start a machine from what the parent predicts for it. Returns the parts that its stages use."""
        stages = [bind(stage, self.parent) for stage in rig.machine.stages]
        losses = {LOSS_SLOTS[element] for model in stages for element in model.stage.elements}
        for name, part in self.parts.items():
            view, weights = stages[0].correlations[name], stages[0].weights.get(part.start.slot.part, {})
            if part.start.base is not None or name in stages[0].replaced:
                continue
            known, names = dict(zip(view.form.names, view.coefficients, strict=True)), part.start.form.names
            if part.curve_terms and view.range and sum(weights.values()) > INHERITING:
                self._inherited[key, name] = (view.range, view.form.centre)
            else:
                names = names[: part.own]
            self.start[key][self.place[name]][: len(names)] = [known.get(term, 0.0) for term in names]
        unused = set(LOSS_SLOTS.values()) - losses
        return [name for name in self.parts if name not in unused and _applies(name, rig)]

    def _family_root(self) -> Array:
        """A root of the family's prior covariance. A fitted parent brings its own for the mechanisms."""
        widths = self._joined("family")
        losses = self.mask([n for n in self.parts if n in MECHANISMS and MECHANISMS[n].is_loss])
        covariance = np.diag(widths**2) + priors.OVERALL_LOSS**2 * np.outer(losses, losses)
        if known := self.parent.uncertainty:
            here: list[int] = []
            there: list[int] = []
            first = 0
            for name in known.correlations:
                own = self.parts[name].own if name in self.parts else 0
                here += range(self.size)[self.place[name]][:own] if own else []
                there += range(first, first + own)
                first += len(self.parent[name].coefficients)
            if here:
                kin = priors.KINSHIP * np.diag(self._joined("machine")[here] ** 2 * (widths[here] > 0))
                covariance[here], covariance[:, here] = 0.0, 0.0
                covariance[np.ix_(here, here)] = np.array(known.covariance)[np.ix_(there, there)] + kin
        root, free = np.zeros_like(covariance), np.ix_(*[np.flatnonzero(widths)] * 2)
        root[free] = np.linalg.cholesky(covariance[free])
        return root


def _applies(name: str, rig: Rig) -> bool:
    return name not in MECHANISMS or any(
        MECHANISMS[name].applies_to(stage.impeller.style, stage.elements) for stage in rig.machine.stages
    )


def _ranges(part: Part, tables: Sequence[Mapping[str, Array]]) -> Ranges:
    found = {}
    for key in part.curve_inputs:
        if values := [np.ravel(table[key]) for table in tables if key in table]:
            low, high = float(min(map(np.min, values))), float(max(map(np.max, values)))
            margin = DRIFT * (high - low) * (key != "tip_mach_number")
            found[key] = (low - margin, high + margin)
    return found
