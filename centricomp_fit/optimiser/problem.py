"""The objective and the constraints, for many sets of the variables at once: one in each column of `x`."""

from dataclasses import dataclass, replace

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations.correlation import Z90
from centricomp_fit.meanline import Compressor, Conditions
from centricomp_fit.meanline.intervals import has_intervals, variances
from centricomp_fit.meanline.limits import find_limits
from centricomp_fit.meanline.train import TrainFlow
from centricomp_fit.optimiser.duties import Duties
from centricomp_fit.optimiser.layout import Layout, choices_for, lay_out
from centricomp_fit.optimiser.variables import DIAMETER, FACTORS, Variable, variables_of
from centricomp_fit.sizing import Design
from centricomp_fit.sizing.analysis import throat_loadings
from centricomp_fit.sizing.result import Check, at_least, at_most
from centricomp_fit.sizing.review import LEAST_HEAD, stage_checks, towards_surge

OTHER_DUTY_MARGIN = 0.02  # of its flow, to surge and to choke


@dataclass(frozen=True)
class Outcome:
    """Efficiencies are weighted over the duties. `misses` are those of the pressure ratios, by row."""

    objective: Array
    efficiency: Array
    choked: Array
    misses: Array
    checks: list[Check]


class Problem:
    def __init__(self, start: Design) -> None:
        self.start, self.duties = start, Duties.of(start)
        self.start_points = self.duties.on(start.compressor, start.stages[0].speed)
        self.variables = variables_of(start) + [
            Variable(f"duty{index + 1}_speed", speed, (speed * FACTORS[0], speed * FACTORS[1]))
            for index, speed in enumerate(self.start_points.speed)
            if index in self.duties.driven
        ]
        self.cautious = start.case.optimise.objective == "lower_bound" and has_intervals(start.compressor)
        self._choices = [choices_for(sized, start.case.choices) for sized in start.stages]

    def values(self, x: Array) -> dict[str, Array]:
        return {variable.name: variable.value(row) for variable, row in zip(self.variables, x, strict=True)}

    def layouts(self, x: Array) -> list[Layout]:
        values, found, next_eye = self.values(x), list[Layout](), 1.0
        for index, sized in reversed(list(enumerate(self.start.stages))):
            prefix = self.start.compressor.label(index, "")
            own = {name.removeprefix(prefix): v for name, v in values.items() if name.startswith(prefix)}
            own |= {DIAMETER: values[DIAMETER]} if DIAMETER in values else {}
            found.insert(0, lay_out(sized, self._choices[index], own, next_eye))
            walls, eye = found[0].shape.walls, sized.stage.impeller.inlet_shroud_diameter or 0.0
            next_eye = (walls.shroud_radius - walls.hub_radius) / (eye / 2 - walls.hub_radius)
        return found

    def variants(self, x: Array) -> tuple[list[Layout], Compressor, Conditions]:
        """Their points are every column at the first duty, then every column at the second, and so on."""
        count, columns = len(self.duties.points), x.shape[1]
        layouts, values = self.layouts(np.tile(x, count)), self.values(x)
        machine = self.start.machine.model_copy(update={"stages": tuple(each.stage for each in layouts)})
        compressor = Compressor(machine, self.start.compressor.models)
        speed: Array = values.get("speed", self.start.stages[0].speed)
        speeds = [
            np.full(columns, values.get(f"duty{index + 1}_speed", speed if np.isnan(own) else own))
            for index, own in enumerate(self.duties.points.speed)
        ]
        points = self.duties.points.mapped(lambda column: np.repeat(column, columns))
        return layouts, compressor, replace(points, speed=np.concatenate(speeds))

    def surge_flows(self, x: Array) -> Array:
        """By duty and column. This search costs as much as ten runs, so `outcome` is handed its result."""
        _, compressor, points = self.variants(x)
        return find_limits(compressor, points).surge_flow.reshape(-1, x.shape[1])

    def outcome(self, x: Array, surge_flows: Array, least_range: float = 0.0) -> Outcome:
        layouts, compressor, points = self.variants(x)
        flow, shape = compressor.run(points), surge_flows.shape
        efficiency = bound = flow.polytropic_efficiency
        if self.cautious:
            _, from_fit, from_scatter = variances(compressor, flow)
            bound = efficiency - Z90 * np.sqrt(from_fit[2] + from_scatter[2])
        misses = np.log(flow.pressure_ratio).reshape(shape) / np.log(self.duties.ratios)[:, None] - 1
        checks = self._stage_checks(layouts, flow, shape)
        checks += self._line_checks(compressor, flow, surge_flows, least_range)
        objective, efficiency = (self.duties.weights @ each.reshape(shape) for each in (bound, efficiency))
        return Outcome(objective, efficiency, flow.choked, misses[np.isfinite(self.duties.ratios)], checks)

    def _stage_checks(self, layouts: list[Layout], flow: TrainFlow, shape: tuple[int, int]) -> list[Check]:
        """At the first duty. The tip speed must also hold at the others."""
        start, found = self.start, []
        for index, (layout, own) in enumerate(zip(layouts, flow.stages, strict=True)):
            checks = stage_checks(own, start.case.choices, start.materials[index])
            for check in checks + layout.limits(own, start.flow.stages[index]):
                duties = range(shape[0] if check.name == "tip_speed" else 1)
                named = replace(check, name=start.compressor.label(index, check.name))
                found += [_at_duty(named, duty, shape) for duty in duties]
        return found

    def _line_checks(
        self, compressor: Compressor, flow: TrainFlow, surge: Array, least_range: float
    ) -> list[Check]:
        """The choke margin is held throat by throat, which is smooth where the least of them is not."""
        margins, shape = self.start.margins, surge.shape
        flows = flow.conditions.mass_flow.reshape(shape)
        high = flows * (1 + OTHER_DUTY_MARGIN)
        high[0] = flows[0] * (1 + margins.choke)
        low = towards_surge(flows.ravel(), surge.ravel())
        ends = compressor.run(replace(flow.conditions, mass_flow=np.vstack([high.ravel(), low])))
        heads = ends.polytropic_head / flow.polytropic_head
        at_choke, at_surge = heads[0], heads[1:].max(axis=0)
        required = np.repeat(
            [max(margins.surge, least_range)] + [OTHER_DUTY_MARGIN] * (shape[0] - 1), shape[1]
        )
        everywhere = [at_least("surge_margin", 1 - (surge / flows).ravel(), required, "")]
        everywhere += [
            at_most(compressor.label(index, f"{row}_throat_loading_at_choke_margin"), loading[0], 1.0, "")
            for index, own in enumerate(ends.stages)
            for row, loading in throat_loadings(own).items()
        ]
        at_first = [
            at_least("head_left_at_choke_margin", at_choke, LEAST_HEAD, ""),
            at_least("head_rise_to_surge", at_surge - 1, self.start.case.choices.head_rise, ""),
        ]
        return [_at_duty(check, 0, shape) for check in at_first] + [
            _at_duty(check, duty, shape) for check in everywhere for duty in range(shape[0])
        ]


def _at_duty(check: Check, duty: int, shape: tuple[int, int]) -> Check:
    value, limit = (
        np.broadcast_to(each, shape[0] * shape[1]).reshape(shape)[duty] for each in (check.value, check.limit)
    )
    return replace(
        check, name=f"duty{duty + 1}_{check.name}" if duty else check.name, value=value, limit=limit
    )
