"""Stage matching, after section 4 of Kalinkevych and Ihnatenko: where each element runs on its loss curve."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import Correlation
from centricomp_fit.correlations.slots import LOSS_SLOTS
from centricomp_fit.errors import InputError
from centricomp_fit.meanline.compressor import Compressor
from centricomp_fit.meanline.conditions import Conditions
from centricomp_fit.meanline.limits import find_limits, limit_names
from centricomp_fit.meanline.train import TrainFlow

LINE_POINTS, TRACED_POINTS = 41, 161
NEAR_CHOKE = 0.998  # of the choke flow: the line's last point


@dataclass(frozen=True)
class Limit:
    """An end of the speed line. `stage` counts from 0, and is None where the losses take all the head."""

    mass_flow: float
    stage: int | None
    element: str


@dataclass(frozen=True)
class ElementMatch:
    """`line` has the curve's input and ζ from surge to choke, and `inputs` all its inputs at the duty.

    A sum of mechanisms has no curve of one input. Its ζ is `traced` along the speed line, and into surge.
    """

    stage: int
    element: str
    correlation: Correlation
    inputs: dict[str, float]
    line: tuple[Array, Array]
    loss_per_coefficient: float  # the machine's efficiency that a ζ of 1 would cost here
    traced: tuple[Array, Array] | None = None

    @property
    def input(self) -> str:
        return self.correlation.slot.inputs[0]

    @property
    def position(self) -> float:
        return self.inputs[self.input]

    @property
    def known_range(self) -> tuple[float, float]:
        """The correlation's range, or without one the range that the element runs over."""
        if self.traced:
            return float(self.traced[0][0]), float(self.traced[0][-1])
        return self.correlation.range.get(self.input) or (
            float(self.line[0].min()),
            float(self.line[0].max()),
        )

    def curve(self, x: Array) -> Array:
        """ζ with the other inputs, such as the Mach number, as they are at the duty."""
        if self.traced:
            return np.interp(x, *self.traced)
        return self.correlation(self.inputs | {self.input: x}) + np.zeros(np.shape(x))

    @cached_property
    def minimum(self) -> float:
        """Where ζ is least within the known range; on a flat curve, the nearest such place."""
        x = np.linspace(*self.known_range, 5001)
        x = np.append(np.clip(self.position, *self.known_range), x)
        return float(x[np.argmin(self.curve(x))])


@dataclass(frozen=True)
class Matching:
    """`flow` is the machine at the duty, which is one point."""

    compressor: Compressor
    flow: TrainFlow
    surge: Limit
    choke: Limit
    elements: list[ElementMatch]


def match(compressor: Compressor, duty: Conditions) -> Matching:
    gas, mass_flow = compressor.gas(duty), float(duty.mass_flow[0])
    gas.check(duty.inlet_total_pressure, duty.inlet_total_temperature, "the inlet")
    with np.errstate(all="ignore"):
        limits = find_limits(compressor, duty)
        surge = _limit(compressor, limits.surge_flow, limits.surge_cause)
        choke = _limit(compressor, limits.choke_flow, limits.choke_cause)
        high = NEAR_CHOKE * choke.mass_flow
        flows = np.linspace(min(surge.mass_flow, high), high, LINE_POINTS)
        line, flow = compressor.run(replace(duty, mass_flow=flows)), compressor.run(duty)
        if not _works(line).any():
            raise InputError(
                "The machine makes no head at this speed, at any flow. Check the speed and its unit."
            )
        if mass_flow > choke.mass_flow:
            place = place_name(choke.stage, choke.element)
            raise InputError(
                f"At this speed the machine passes at most {choke.mass_flow:.4g} kg/s, limited by the "
                f"{place}. The duty has {mass_flow:.4g} kg/s: match it at a lower flow or another speed."
            )
        if not _works(flow).all():
            raise InputError("The machine makes no head at this duty. Check the mass flow and its unit.")
    for place, state in flow.states():
        gas.check(state.pressure, state.temperature, place)
    return Matching(
        compressor, flow, surge, choke, list(_elements(flow, line, _traced(compressor, duty, flows)))
    )


def _works(flow: TrainFlow) -> Array:
    return ~flow.choked & (flow.work > 0) & (flow.polytropic_head > 0) & np.isfinite(flow.pressure_ratio)


def _traced(compressor: Compressor, duty: Conditions, line: Array) -> TrainFlow:
    """The speed line with the duty on it, and as much again below surge, where a minimum may lie."""
    low, high = min(line[0], duty.mass_flow[0]), line[-1]
    flows = np.append(np.linspace(max(2 * low - high, low / 2), high, TRACED_POINTS), duty.mass_flow)
    with np.errstate(all="ignore"):
        return compressor.run(replace(duty, mass_flow=flows))


def _curve(wide: TrainFlow, index: int, name: str, quantity: str) -> tuple[Array, Array]:
    use = wide.stages[index].passage.uses[name]
    x, zeta = (values[_works(wide)] for values in np.broadcast_arrays(use.inputs[quantity], use.value))
    return np.sort(x), zeta[np.argsort(x)]


def _elements(flow: TrainFlow, line: TrainFlow, wide: TrainFlow) -> Iterator[ElementMatch]:
    for index, (stage, swept) in enumerate(zip(flow.stages, line.stages, strict=True)):
        model = stage.passage.model
        for element in (element for element in model.stage.elements if element not in model.covered):
            name = LOSS_SLOTS[element]
            correlation, along = model.correlations[name], swept.passage.uses[name]
            inputs = {
                key: float(np.ravel(value)[0]) for key, value in stage.passage.uses[name].inputs.items()
            }
            x, zeta = np.broadcast_arrays(along.inputs[correlation.slot.inputs[0]], along.value)
            cost = float((stage.losses[element].reference / flow.work)[0])
            traced = (
                _curve(wide, index, name, correlation.slot.inputs[0])
                if correlation.form.is_physical
                else None
            )
            yield ElementMatch(index, element, correlation, inputs, (x, zeta), cost, traced)


def _limit(compressor: Compressor, flows: Array, causes: Array) -> Limit:
    name = limit_names(compressor)[causes[0]]
    for index in range(len(compressor.stages)):
        if name != "no_head" and name.startswith(prefix := compressor.label(index, "")):
            return Limit(float(flows[0]), index, name.removeprefix(prefix))
    return Limit(float(flows[0]), None, name)


def place_name(stage: int | None, element: str) -> str:
    """An element in words. `stage` counts from 0.

    >>> place_name(1, "vaned_diffuser")
    'stage 2 vaned diffuser'
    """
    return "loss of all head" if stage is None else f"stage {stage + 1} {element.replace('_', ' ')}"
