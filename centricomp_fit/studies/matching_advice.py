"""Advice on widths and blade angles. Each gain comes from running the changed machine."""

from dataclasses import dataclass, replace

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations.slots import LOSS_SLOTS
from centricomp_fit.machine import Machine
from centricomp_fit.meanline.columns import outside_range
from centricomp_fit.meanline.limits import find_limits
from centricomp_fit.meanline.train import TrainFlow
from centricomp_fit.studies.matching import NEAR_CHOKE, ElementMatch, Matching
from centricomp_fit.studies.matching_changes import Lever, levers, variants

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
    changes = _best_settings(matching)
    if not changes:
        return []
    compressor, duty = variants(matching.compressor, changes), matching.flow.conditions
    points = duty[np.zeros(len(changes), int)]
    flow, limits = compressor.run(points), find_limits(compressor, points)
    before, after = outside_range(compressor, matching.flow), outside_range(compressor, flow)
    outside = {name: np.broadcast_to(flags & ~before[name], len(changes)) for name, flags in after.items()}
    results = flow.polytropic_efficiency, flow.pressure_ratio, flow.work, limits.surge_flow, limits.choke_flow
    advice = []
    for i, (lever, value) in enumerate(changes):
        efficiency, ratio, work, surge, choke = (float(values[i]) for values in results)
        position = float(_positions(flow, _element(matching, lever))[i])
        names = [name for name, flags in outside.items() if flags[i]]
        advice.append(Advice(lever, value, position, efficiency, ratio, work, surge, choke, names))
    lowest = max(duty.mass_flow[0], matching.surge.mass_flow)
    return sorted(advice, key=lambda one: (one.surge_flow > lowest, -one.polytropic_efficiency))


def _best_settings(matching: Matching) -> list[tuple[Lever, float]]:
    """Only settings that move the element towards the minimum of its curve, and not past it, are tried.

    The curves know nothing of diffusion, so a wider passage would otherwise always seem better.
    """
    found = [
        lever for index, model in enumerate(matching.compressor.stages) for lever in levers(index, model)
    ]
    changes = [(lever, value) for lever in found for value in lever.settings()]
    compressor = variants(matching.compressor, changes)
    points = matching.flow.conditions[np.zeros(len(changes), int)]
    higher = np.clip(NEAR_CHOKE * matching.choke.mass_flow, points.mass_flow, CHOKE_ROOM * points.mass_flow)
    with np.errstate(all="ignore"):
        flow = compressor.run(points)
        runs = ~flow.choked & ~compressor.run(replace(points, mass_flow=higher)).choked & (flow.work > 0)
        for place, state in flow.states():
            runs &= flow.gas.supports(state.pressure, state.temperature, place)
        gain = np.where(runs, flow.polytropic_efficiency - matching.flow.polytropic_efficiency, -1.0)
    best = []
    for lever in found:
        element = _element(matching, lever)
        low, high = sorted((element.position, element.minimum))
        positions = _positions(flow, element)
        allowed = np.array([own is lever for own, _ in changes]) & (positions >= low) & (positions <= high)
        gains = np.where(allowed, gain, -1.0)
        if gains.max() >= LEAST_GAIN:
            best.append(changes[gains.argmax()])
    return best


def _element(matching: Matching, lever: Lever) -> ElementMatch:
    return next(e for e in matching.elements if (e.stage, e.element) == (lever.stage, lever.element))


def _positions(flow: TrainFlow, element: ElementMatch) -> Array:
    return flow.stages[element.stage].passage.uses[LOSS_SLOTS[element.element]].inputs[element.input]
