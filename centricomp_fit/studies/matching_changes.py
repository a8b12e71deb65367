"""The dimensions that move an element along its loss curve, and many changed machines run as one."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from centricomp_fit.machine import ReturnChannel, Stage, Volute
from centricomp_fit.meanline.binding import StageModel
from centricomp_fit.meanline.compressor import Compressor
from centricomp_fit.meanline.geometry import Geometry, geometry_of, with_scaled_throats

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


def variants(compressor: Compressor, changes: Sequence[tuple[Lever, float]]) -> Compressor:
    """A compressor whose point i has change i. It keeps the correlations, with a tested machine's offsets."""
    changed = copy.copy(compressor)
    changed.limit_nodes, changed.stages = {}, []
    for index, model in enumerate(compressor.stages):
        stages = [
            lever.apply(model.stage, value) if lever.stage == index else model.stage
            for lever, value in changes
        ]
        shapes = [model.geometry if stage is model.stage else geometry_of(stage) for stage in stages]
        stage = model.stage
        # The engine reads these angles from the stage, and every other dimension from its geometry.
        for lever in levers(index, model):
            if lever.key in ("inlet_blade_angle", "inlet_vane_angle"):
                angles = _stacked([getattr(each, lever.table) for each in stages], lever.key)
                stage = _updated(stage, lever.table, {lever.key: angles})
        geometry = Geometry(**{field.name: _stacked(shapes, field.name) for field in fields(Geometry)})
        changed.stages.append(replace(model, stage=stage, geometry=geometry))
    return changed


def _stacked(items: Sequence[Any], name: str) -> Any:
    values = [getattr(item, name) for item in items]
    return values[0] if len(set(values)) == 1 else np.array(values)
