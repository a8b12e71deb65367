"""The dimensions that move an element along its loss curve, and many changed machines run as one."""

import copy
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from centricomp_fit.machine import ReturnChannel, Stage, Volute
from centricomp_fit.meanline.binding import StageModel, bind
from centricomp_fit.meanline.compressor import Compressor
from centricomp_fit.meanline.geometry import with_scaled_throats

ANGLE_CHANGES = np.arange(-40, 41) * 0.5  # degrees
WIDTH_FACTORS = np.arange(50, 181) / 100
ANGLE_RANGE = (4.0, 90.0)


@dataclass(frozen=True)
class Lever:
    """A key of a stage's table in the machine file, with its present value. `stage` counts from 0."""

    stage: int
    element: str
    table: str
    key: str
    value: float

    @property
    def is_angle(self) -> bool:
        return self.key.endswith("angle")

    def settings(self) -> list[float]:
        if not self.is_angle:
            return (self.value * WIDTH_FACTORS).tolist()
        return [a for a in (self.value + ANGLE_CHANGES).tolist() if ANGLE_RANGE[0] <= a <= ANGLE_RANGE[1]]

    def apply(self, stage: Stage, value: float) -> Stage:
        """A diffuser's two widths keep their ratio, and a given throat scales as the default one does."""
        update = {self.key: value}
        if (self.table, self.key) == ("diffuser", "inlet_width") and stage.diffuser.exit_width:
            update["exit_width"] = stage.diffuser.exit_width * value / self.value
        return with_scaled_throats(stage, _updated(stage, self.table, update))


Change = tuple[Lever, float]


def levers(index: int, model: StageModel) -> Iterator[Lever]:
    """An element that another's correlation covers has no curve of its own to be matched to."""
    stage, g = model.stage, model.geometry
    diffuser, last = stage.elements[2], stage.exit
    found = [
        ("impeller", "impeller", "inlet_blade_angle", stage.impeller.inlet_blade_angle),
        ("impeller", "impeller", "inlet_width", stage.impeller.inlet_width),
        ("vaneless_entry", "impeller", "exit_width", stage.impeller.exit_width),
        (diffuser, "diffuser", "inlet_vane_angle", stage.diffuser.inlet_vane_angle),
        (diffuser, "diffuser", "inlet_width", g.b3),
    ]
    if isinstance(last, ReturnChannel):
        found.append((last.type, "exit", "inlet_vane_angle", last.inlet_vane_angle))
        found.append((last.type, "exit", "inlet_width", g.b5))
    elif isinstance(last, Volute):
        default = np.degrees(np.arctan(g.volute_tangent))
        found.append((last.type, "exit", "design_flow_angle", last.design_flow_angle or default))
    for element, table, key, value in found:
        if value is not None and element not in model.covered:
            yield Lever(index, element, table, key, float(value))


def _updated(stage: Stage, table: str, values: dict[str, Any]) -> Stage:
    return stage.model_copy(update={table: getattr(stage, table).model_copy(update=values)})


def batches(compressor: Compressor, changes: Sequence[Change]) -> Iterator[tuple[list[int], Compressor]]:
    """The places of some changes, and a compressor whose point i has the ith of them.

    A key that the file leaves to its default cannot be an array for some points only, so it runs apart.
    """
    groups = defaultdict(list)
    for place, (lever, _) in enumerate(changes):
        stated = getattr(getattr(compressor.stages[lever.stage].stage, lever.table), lever.key) is not None
        groups[None if stated else lever].append(place)
    for places in groups.values():
        yield places, _variants(compressor, [changes[place] for place in places])


def _variants(compressor: Compressor, changes: Sequence[Change]) -> Compressor:
    """Offsets of a tested machine that cannot fade are kept."""
    changed = copy.copy(compressor)
    changed.limit_nodes, changed.stages = {}, []
    for index, model in enumerate(compressor.stages):
        stage = model.stage
        stages = [lever.apply(stage, value) if lever.stage == index else stage for lever, value in changes]
        for table in dict.fromkeys(lever.table for lever, _ in changes if lever.stage == index):
            tables = [getattr(each, table) for each in stages]
            stage = _updated(stage, table, {key: _stacked(tables, key) for key, _ in tables[0]})
        changed.stages.append(bind(stage, model.models))
    return changed


def _stacked(items: Sequence[Any], name: str) -> Any:
    values = [getattr(item, name) for item in items]
    return values[0] if len(set(values)) == 1 else np.array(values)
