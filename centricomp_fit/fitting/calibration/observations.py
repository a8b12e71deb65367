"""Readings and loss points as rows: what the engine misses of each, and how that moves with the unknowns."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import SLOTS
from centricomp_fit.fitting.calibration.located import value_of
from centricomp_fit.fitting.calibration.posterior import Floors, Rows
from centricomp_fit.fitting.calibration.priors import CHOKE_TERM
from centricomp_fit.fitting.calibration.unknowns import Unknowns
from centricomp_fit.fitting.misses import INNER, head_scale, inner_misses, misses
from centricomp_fit.fitting.readings import Rig
from centricomp_fit.fitting.regression.loss_points import known_inputs
from centricomp_fit.meanline import Compressor
from centricomp_fit.meanline.sensitivity import Sensitivities, sensitivities
from centricomp_fit.meanline.train import Shifts, TrainFlow

OVERALL = ("head", "efficiency")
# A flow is known to about this share. Where a line falls steeply, that is most of a reading's error.
FLOW_NOISE = 0.002
CHOKED_NOISE = (
    0.02  # further error of a choked reading: where it lies on the vertical is the throttle's doing
)
FULL = 0.99
_THROATS = {"impeller_throat": "impeller_choking", "diffuser_throat": "vane_choking"}
LEAST_LOSS, LOSS_SLACK = 0.01, 0.02  # a plain curve that would go negative is drawn back to here, this softly


@dataclass(frozen=True)
class Solved:
    """The engine's runs at some values of the unknowns, and each row's miss there."""

    values: Array
    runs: list[tuple[Compressor, TrainFlow, Shifts]]
    miss: Array

    @property
    def unsolved(self) -> int:
        """The count of readings with no subsonic flow at some station. Their misses mean nothing."""
        stages = [stage for _, flow, _ in self.runs for stage in flow.stages]
        return sum(int(np.count_nonzero(station.choked)) for stage in stages for station in stage.stations)


class Observations:
    """`about` has a line for each row: its `dataset`, `row`, `line` and what it is `of`."""

    def __init__(self, rigs: Sequence[Rig], points: Mapping[str, pd.DataFrame], unknowns: Unknowns) -> None:
        self.rigs, self.unknowns = rigs, unknowns
        self.points = {name: {key: table[key].to_numpy() for key in table} for name, table in points.items()}
        self.inputs = {name: known_inputs(name, table) for name, table in points.items()}
        self.known: Array = slice(None)
        self.start = self.solved(np.zeros(len(unknowns.forms)))
        self.known = np.isfinite(self.start.miss)
        tables = list(self._tables())
        self.about = {key: np.concatenate([t[key] for t in tables])[self.known] for key in tables[0]}
        self._kind, self._line = (
            np.unique(self.about[key], return_inverse=True)[1] for key in ("kind", "line")
        )

    def solved(self, values: Array) -> Solved:
        runs, missed = [], []
        for rig in self.rigs:
            compressor = Compressor(rig.machine, self.unknowns.models(rig.machine.fingerprint, values))
            shifts = self._campaign_shifts(rig.columns["campaign"], values)
            by_stage: Shifts = dict.fromkeys(range(len(rig.machine.stages)), shifts)
            runs.append((compressor, flow := compressor.run(rig.conditions, by_stage), by_stage))
            missed += self._outputs(rig)(flow)
        for name, table in self.points.items():
            correlation = self.unknowns.models(None, values)[name]
            shift = self._campaign_shifts(table["campaign"], values).get(name, 0.0)
            missed.append(
                correlation.unbounded(correlation.completed(self.inputs[name])) + shift - table["value"]
            )
        return Solved(values, runs, np.concatenate(missed)[self.known])

    def first_guess(self) -> Array:
        """The parent, with each throat just full where the readings choke or pass more than it allows.

        The rise of loss towards choke is too local for the steps to find from further away.
        """
        unknowns, values = self.unknowns, self.start.values.copy()
        for rig, (_, flow, _) in zip(self.rigs, self.start.runs, strict=True):
            uses = flow.stages[0].passage.uses
            loadings = {
                throat: np.max(uses[choking].inputs["throat_loading"])
                for throat, choking in _THROATS.items()
                if choking in uses and throat in unknowns.parts
            }
            for throat, loading in loadings.items():
                choked = rig.columns["choked"].any() and loading == max(loadings.values())
                if choked or loading > FULL:
                    own = unknowns.loading(rig.machine.fingerprint) - unknowns.loading(None)
                    along = np.array([1, uses[throat].inputs["assumed"], 0]) @ own[unknowns.place[throat]]
                    values += along * (loading / FULL - 1 - along @ values) / (along @ along)
        return values

    def set_ranges(self, solved: Solved) -> None:
        """Take each curve's range from where the readings and points now lie."""
        seen: dict[str | None, dict[str, list[dict[str, Array]]]] = {
            None: {n: [x] for n, x in self.inputs.items()}
        }
        for rig, (_, flow, _) in zip(self.rigs, solved.runs, strict=True):
            own = seen.setdefault(rig.machine.fingerprint, {})
            for stage in flow.stages:
                for name in self.unknowns.parts.keys() & stage.passage.uses.keys():
                    own.setdefault(name, []).append(stage.passage.uses[name].inputs)
        self.unknowns.set_ranges(seen)

    def linearised(self, solved: Solved) -> tuple[Rows, Floors]:
        unknowns, designs, steepness = self.unknowns, [], []
        floors: list[tuple[Array, Array]] = []
        for rig, (compressor, flow, shifts) in zip(self.rigs, solved.runs, strict=True):
            key, outputs = rig.machine.fingerprint, self._outputs(rig)
            found = sensitivities(compressor, flow, unknowns.used[key], outputs, shifts, by_flow=True)
            designs += list(self.design(rig, found))
            steepness += list(FLOW_NOISE * found.by_flow)
            floors += self._floors(key, found)
        for name, table in self.points.items():
            correlation = unknowns.models(None, solved.values)[name]
            block = np.zeros((len(table["value"]), unknowns.size))
            block[:, unknowns.place[name]] = correlation.gradient(correlation.completed(self.inputs[name]))
            designs.append(self._spread(block, None, table["campaign"]))
            steepness.append(np.zeros(len(block)))
        design, about = np.concatenate(designs)[self.known], self.about
        rows = Rows(
            design=design,
            target=design @ solved.values - solved.miss,
            kind=self._kind,
            overall=np.isin(about["of"], OVERALL),
            line=self._line,
            uncertainty=np.hypot(about["stated"], np.concatenate(steepness)[self.known]),
            trust=about["trust"],
        )
        floors.append(self._choke_floors())
        return rows, Floors(*(np.concatenate(part) / LOSS_SLACK for part in zip(*floors, strict=True)))

    def design(self, rig: Rig, found: Sensitivities) -> Array:
        """The derivative of each output at each reading, by each unknown."""
        block = np.zeros((*found.values.shape, self.unknowns.size))
        for (_, name), each in found.by_correlation.items():
            block[..., self.unknowns.place[name]] += each.derivative
        return self._spread(block, rig.machine.fingerprint, rig.columns["campaign"])

    def _outputs(self, rig: Rig) -> Callable[[TrainFlow], list[Array]]:
        inner, located, spans = _inner(rig), _located(rig), self.unknowns.spans

        def outputs(flow: TrainFlow) -> list[Array]:
            points = [value_of(flow.stages[0], name, spans) - rig.columns[name] for name in located]
            return [*misses(flow, rig), *inner_misses(flow, rig, inner), *points]

        return outputs

    def _spread(self, block: Array, machine: str | None, campaigns: Array) -> Array:
        design = block @ self.unknowns.loading(machine)
        for label in self.unknowns.campaigns:
            design += (block * (campaigns == label)[:, None]) @ self.unknowns.campaign_loading(label)
        return design

    def _campaign_shifts(self, campaigns: Array, values: Array) -> dict[str, Array]:
        unknowns = self.unknowns
        shifts: dict[str, Array] = {}
        for label in unknowns.campaigns:
            block = unknowns.campaign_loading(label) @ values
            for name, part in unknowns.parts.items():
                if part.campaign.any():
                    shifts[name] = shifts.get(name, 0.0) + block[unknowns.place[name]].sum() * (
                        campaigns == label
                    )
        return shifts

    def _floors(self, machine: str, found: Sensitivities) -> Iterator[tuple[Array, Array]]:
        """The plain loss curves at the readings, for this machine and for the family."""
        unknowns = self.unknowns
        for (_, name), each in found.by_correlation.items():
            if (base := unknowns.parts[name].start.base) and base.slot.element:
                for owner in (machine, None) if len(unknowns.used) > 1 else (machine,):
                    matrix = each.gradient @ unknowns.loading(owner)[unknowns.place[name]]
                    yield matrix, base(each.inputs) - LEAST_LOSS + np.zeros(len(matrix))

    def _choke_floors(self) -> tuple[Array, Array]:
        """A filling throat can only add loss."""
        rows = [term == CHOKE_TERM for part in self.unknowns.parts.values() for term in part.start.form.names]
        matrix = np.vstack([self.unknowns.loading(key)[rows] for key in self.unknowns.start])
        return matrix, np.zeros(len(matrix))

    def _tables(self) -> Iterator[dict[str, Array]]:
        def table(
            columns: Mapping[str, Array], line: str, of: str, owner: str, stated: Array
        ) -> dict[str, Array]:
            size = len(columns["row"])
            return {key: columns[key] for key in ("dataset", "row", "trust")} | {
                "line": columns[line].astype(str),
                "of": np.full(size, of),
                "kind": np.full(size, f"{owner} {of}"),
                "stated": np.zeros(size) + stated,
            }

        for rig in self.rigs:
            m = rig.columns
            stated: dict[str, Array] = {
                "head": m["pressure_ratio_uncertainty"] / m["pressure_ratio"] / head_scale(rig),
                "efficiency": m["efficiency_uncertainty"],
            } | dict.fromkeys(_located(rig), m.get("uncertainty", 0.0))
            for of in (*OVERALL, *_inner(rig), *_located(rig)):
                own = np.hypot(np.nan_to_num(stated.get(of, 0.0)), CHOKED_NOISE * m["choked"])
                yield table(m, "line", of, rig.machine.fingerprint, own)
        for name, columns in self.points.items():
            yield table(columns, "group", name, "", np.nan_to_num(columns["uncertainty"].astype(float)))


def _inner(rig: Rig) -> list[str]:
    """The pressures inside the stage that this rig has. They belong to a single stage."""
    return [name for name in INNER if len(rig.machine.stages) == 1 and np.isfinite(rig.columns[name]).any()]


def _located(rig: Rig) -> list[str]:
    return [name for name in SLOTS if name in rig.columns]
