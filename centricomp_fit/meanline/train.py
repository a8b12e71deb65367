"""Stages in series, with intercoolers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.gas import Gas, State
from centricomp_fit.machine import Intercooler
from centricomp_fit.meanline.binding import StageModel
from centricomp_fit.meanline.conditions import Conditions
from centricomp_fit.meanline.overall import Overall
from centricomp_fit.meanline.stage import StageFlow, passage_of, run_stage
from centricomp_fit.meanline.stations import solve_continuity, station

Shifts = Mapping[int, Mapping[str, Array]]  # by stage index, then by correlation
STATION_NAMES = ("eye", "blade inlet", "impeller exit", "diffuser inlet", "diffuser exit")


@dataclass
class TrainFlow(Overall):
    """A solved machine. `outlet` is at the flange, behind a cooler on the last stage if there is one."""

    gas: Gas
    conditions: Conditions
    stages: list[StageFlow]
    inlet: State
    outlet: State
    heat_removed: Array

    @cached_property
    def work(self) -> Array:
        return sum(stage.work for stage in self.stages)

    @cached_property
    def polytropic_head(self) -> Array:
        """The stages' sum, so the overall efficiency weights theirs by work: Kalinkevych, step 71."""
        return sum(stage.head for stage in self.stages)

    @cached_property
    def isentropic_head(self) -> Array:
        """Summed over the sections between coolers, so that cooling does not count as efficiency."""
        head, start = 0.0, self.inlet
        for stage, following in zip(self.stages, [*self.stages[1:], None], strict=True):
            if following is None or stage.passage.stage.intercooler:
                head += self.gas.at_ps(stage.outlet.pressure, start.entropy).enthalpy - start.enthalpy
                start = following.inlet if following else start
        return head

    @cached_property
    def static_pressure_ratio(self) -> Array:
        """The outlet's static pressure over the inlet's total."""
        last, total = self.stages[-1], self.outlet
        four = last.stations[4]
        if (area := last.passage.surfaces.outlet_area) is None:
            plane = station(self.gas, total.enthalpy, total.entropy, four.cm, four.cu)
        else:
            plane = solve_continuity(
                self.conditions.mass_flow / area,
                lambda c: station(self.gas, total.enthalpy, total.entropy, c, 0.0),
                total,
                0.0,
            )
        return plane.static.pressure / self.inlet.pressure

    @cached_property
    def static_head(self) -> Array:
        """The isentropic head up to the outlet's static pressure."""
        inlet = self.inlet
        return (
            self.gas.at_ps(inlet.pressure * self.static_pressure_ratio, inlet.entropy).enthalpy
            - inlet.enthalpy
        )

    @property
    def lossless_pressure_ratio(self) -> Array:
        """What the stages' work would give if none of it were lost."""
        ratio = 1.0
        for stage in self.stages:
            ratio *= (
                self.gas.at_hs(stage.outlet.enthalpy, stage.inlet.entropy).pressure / stage.inlet.pressure
            )
        return ratio

    @cached_property
    def choked(self) -> Array:
        return np.logical_or.reduce([flag for stage in self.stages for flag in stage.choked.values()])

    @property
    def supported(self) -> Array:
        """Where the gas can describe every state that the flow reaches."""
        flags = [
            self.gas.supports(state.pressure, state.temperature, place) for place, state in self.states()
        ]
        return np.all(np.broadcast_arrays(*flags), axis=0)

    def states(self) -> Iterator[tuple[str, State]]:
        """Every state that the flow reaches, with the name of its place."""
        for number, stage in enumerate(self.stages, 1):
            owner = f" of stage {number}" if len(self.stages) > 1 else ""
            yield f"the inlet{owner}", stage.inlet
            if not self.gas.is_ideal:
                for name, plane in zip(STATION_NAMES, stage.stations, strict=True):
                    yield f"the {name}{owner} (static state)", plane.static
            yield f"the outlet{owner}", stage.outlet
        yield "the outlet", self.outlet


def run_train(
    stages: Sequence[StageModel], gas: Gas, conditions: Conditions, shifts: Shifts | None, passes: int
) -> TrainFlow:
    state = gas.at_pt(conditions.inlet_total_pressure, conditions.inlet_total_temperature)
    flows, heat = [], 0.0
    for index, model in enumerate(stages):
        own_shifts = shifts.get(index) if shifts else None
        flow = run_stage(
            passage_of(model, gas, state, conditions.mass_flow, conditions.speed, own_shifts), passes
        )
        flows.append(flow)
        state = flow.outlet
        if cooler := model.stage.intercooler:
            state = cool(gas, state, cooler)
            heat += flow.outlet.enthalpy - state.enthalpy
    return TrainFlow(gas, conditions, flows, flows[0].inlet, state, heat)


def cool(gas: Gas, state: State, cooler: Intercooler) -> State:
    drop = 0.0 if cooler.pressure_loss is None else cooler.pressure_loss
    pressure = np.maximum(state.pressure * (1 - cooler.pressure_loss_ratio) - drop, 0.01 * state.pressure)
    cooled = gas.at_pt(pressure, cooler.outlet_temperature + 0 * pressure)
    return gas.at_ph(pressure, np.minimum(cooled.enthalpy, state.enthalpy))
