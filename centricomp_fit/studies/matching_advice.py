"""Advice on widths and blade angles. Each gain comes from running the changed machine."""

from dataclasses import dataclass, replace

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations.slots import LOSS_SLOTS
from centricomp_fit.machine import Machine
from centricomp_fit.meanline.columns import outside_range
from centricomp_fit.meanline.compressor import Compressor
from centricomp_fit.meanline.limits import find_limits
from centricomp_fit.meanline.train import TrainFlow
from centricomp_fit.studies.matching import NEAR_CHOKE, ElementMatch, Matching
from centricomp_fit.studies.matching_changes import Change, Lever, batches, levers

LEAST_GAIN = 1e-4  # in polytropic efficiency: a hundredth of a point
CHOKE_ROOM = 1.03  # a changed machine must pass this much of the duty's flow, if the present one does


@dataclass(frozen=True)
class Advice:
    """One change, and what the machine then does at the same speed, flow and inlet state."""

    lever: Lever
    value: float
    position: float  # of the element on its curve
    polytropic_efficiency: float
    pressure_ratio: float
    work: float
    surge_flow: float
    choke_flow: float
    newly_outside: list[str]  # the correlations that only the changed machine takes beyond their range

    def applied_to(self, machine: Machine) -> Machine:
        stages = list(machine.stages)
        stages[self.lever.stage] = self.lever.apply(stages[self.lever.stage], self.value)
        return machine.model_copy(update={"stages": tuple(stages)})


def advise(matching: Matching) -> list[Advice]:
    """The best setting of each dimension, by falling gain. Those that bring the duty into surge come last."""
    changes, duty, advice = _best_settings(matching), matching.flow.conditions, []
    before = outside_range(matching.compressor, matching.flow)
    for places, compressor in batches(matching.compressor, changes):
        points = duty[np.zeros(len(places), int)]
        flow, limits = compressor.run(points), find_limits(compressor, points)
        after = outside_range(compressor, flow)
        outside = {name: np.broadcast_to(flags & ~before[name], len(places)) for name, flags in after.items()}
        results = (
            flow.polytropic_efficiency,
            flow.pressure_ratio,
            flow.work,
            limits.surge_flow,
            limits.choke_flow,
        )
        for i, (lever, value) in enumerate(changes[place] for place in places):
            efficiency, ratio, work, surge, choke = (float(values[i]) for values in results)
            position = float(_positions(flow, _element(matching, lever))[i])
            names = [name for name, flags in outside.items() if flags[i]]
            advice.append(Advice(lever, value, position, efficiency, ratio, work, surge, choke, names))
    lowest = max(duty.mass_flow[0], matching.surge.mass_flow)
    return sorted(advice, key=lambda one: (one.surge_flow > lowest, -one.polytropic_efficiency))


def _best_settings(matching: Matching) -> list[Change]:
    found = [
        lever for index, model in enumerate(matching.compressor.stages) for lever in levers(index, model)
    ]
    changes, best = [(lever, value) for lever in found for value in lever.settings()], []
    for places, compressor in batches(matching.compressor, changes):
        flow, gain = _gains(matching, compressor, len(places))
        for lever in dict.fromkeys(changes[place][0] for place in places):
            own = np.array([changes[place][0] is lever for place in places])
            gains = np.where(own & _trusted(flow, _element(matching, lever)), gain, -1.0)
            if gains.max() >= LEAST_GAIN:
                best.append(changes[places[gains.argmax()]])
    return best


def _gains(matching: Matching, compressor: Compressor, count: int) -> tuple[TrainFlow, Array]:
    """The gain is -1 for a variant that cannot run, or that runs too near to choke."""
    points = matching.flow.conditions[np.zeros(count, int)]
    higher = np.clip(NEAR_CHOKE * matching.choke.mass_flow, points.mass_flow, CHOKE_ROOM * points.mass_flow)
    with np.errstate(all="ignore"):
        flow = compressor.run(points)
        runs = ~flow.choked & ~compressor.run(replace(points, mass_flow=higher)).choked & (flow.work > 0)
        for place, state in flow.states():
            runs &= flow.gas.supports(state.pressure, state.temperature, place)
        return flow, np.where(runs, flow.polytropic_efficiency - matching.flow.polytropic_efficiency, -1.0)


def _trusted(flow: TrainFlow, element: ElementMatch) -> Array:
    """Mechanisms judge any setting. A plain curve knows nothing of diffusion, so a wider passage would always
    seem better to it: it may only move its element towards its minimum, and not past that."""
    if element.traced:
        return True
    low, high = sorted((element.position, element.minimum))
    positions = _positions(flow, element)
    return (positions >= low) & (positions <= high)


def _element(matching: Matching, lever: Lever) -> ElementMatch:
    return next(e for e in matching.elements if (e.stage, e.element) == (lever.stage, lever.element))


def _positions(flow: TrainFlow, element: ElementMatch) -> Array:
    return flow.stages[element.stage].passage.uses[LOSS_SLOTS[element.element]].inputs[element.input]
