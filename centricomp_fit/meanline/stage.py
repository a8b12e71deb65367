"""One stage, element by element: Kalinkevych's calculation with an exact entropy closure.

An element loses ζ·c²/2 of head, and its entropy rises by that over the logarithmic mean of the
stage's inlet and outlet total temperatures. So η = 1 - ΣΔη holds at any Mach number.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.gas import Gas, State, log_mean
from centricomp_fit.meanline.binding import StageModel
from centricomp_fit.meanline.elements import Loss, Passage, Wheel
from centricomp_fit.meanline.physical import PhysicalPassage
from centricomp_fit.meanline.stations import Station, solve_continuity, station

CLOSURE_TOLERANCE = 1e-11
MAX_PASSES = 12
ROUGH_PASSES = 2  # each pass gains two to three digits


@dataclass(slots=True)
class StageFlow:
    """A solved stage. `stations` are numbered 0 to 4, and `choked` is by element."""

    passage: Passage
    stations: list[Station]
    losses: dict[str, Loss]
    choked: dict[str, Array]
    outlet: State
    mean_temperature: Array
    distortion: Array

    @property
    def inlet(self) -> State:
        return self.passage.inlet

    @property
    def work(self) -> Array:
        return self.outlet.enthalpy - self.inlet.enthalpy

    @property
    def impeller_exit_static_pressure(self) -> Array:
        return self.stations[2].static.pressure

    @property
    def diffuser_inlet_total_pressure(self) -> Array:
        return self.passage.gas.at_hs(self.outlet.enthalpy, self.stations[3].static.entropy).pressure

    @property
    def head(self) -> Array:
        """Polytropic head, by Mallen and Saville."""
        return polytropic_head(self.inlet, self.outlet)


def polytropic_head(inlet: State, outlet: State) -> Array:
    mean_temperature = log_mean(inlet.temperature, outlet.temperature)
    return outlet.enthalpy - inlet.enthalpy - mean_temperature * (outlet.entropy - inlet.entropy)


def passage_of(
    model: StageModel,
    gas: Gas,
    inlet: State,
    mass_flow: Array,
    speed: Array,
    shifts: Mapping[str, Array] | None = None,
) -> Passage:
    kind = PhysicalPassage if model.models.has_mechanisms else Passage
    return kind(model, gas, inlet, mass_flow, speed, shifts)


def run_stage(passage: Passage, passes: int = MAX_PASSES) -> StageFlow:
    """Solve the stage.

    An inlet loss needs the mean temperature before it is known, and a real gas needs the outlet
    entropy. Then the pass is repeated, each point until its own values settle.
    """
    mean_temperature, entropy = passage.inlet.temperature, passage.inlet.entropy
    flow = _one_pass(passage, mean_temperature, entropy)
    if passage.gas.is_ideal and not np.any(passage.stage.inlet.loss_coefficient):
        return flow
    for _ in range(passes - 1):
        reached = log_mean(passage.inlet.temperature, flow.outlet.temperature)
        moving = np.abs(reached / mean_temperature - 1) > CLOSURE_TOLERANCE
        moving &= ~np.logical_or.reduce(list(flow.choked.values()))
        if not moving.any():
            break
        mean_temperature = np.where(moving, reached, mean_temperature)
        entropy = np.where(moving, flow.outlet.entropy, entropy)
        flow = _one_pass(passage, mean_temperature, entropy)
    return flow


def _one_pass(passage: Passage, assumed_temperature: Array, assumed_entropy: Array) -> StageFlow:
    eye, one, inlet_loss = passage.inlet_stations(assumed_temperature)
    impeller_inputs = passage.impeller_inputs(one)
    two, wheel, mean_temperature = _impeller_exit(
        passage, one, passage.wheel(one, impeller_inputs), assumed_entropy
    )
    entry_loss = passage.entry_loss(two)
    three = passage.diffuser_inlet(two, two.static.entropy + entry_loss.head / mean_temperature, entry_loss)
    diffuser, diffuser_inputs = passage.stage.elements[2], passage.diffuser_inputs(three)
    diffuser_loss = passage.diffuser_loss(three, diffuser_inputs)
    entropy = three.static.entropy + diffuser_loss.head / mean_temperature
    four = passage.diffuser_exit(three, entropy, diffuser_loss)

    losses = {"inlet": inlet_loss, "impeller": wheel.loss, "parasitic": wheel.parasitic}
    losses |= {"vaneless_entry": entry_loss, diffuser: diffuser_loss}
    if last := passage.stage.exit:
        losses[last.type] = passage.exit_loss(four)
        entropy = entropy + losses[last.type].head / mean_temperature
    impeller_full = impeller_inputs["throat_loading"] > passage.use("impeller_choke")
    choked = {"inlet": eye.choked, "impeller": impeller_full | one.choked | two.choked}
    choked[diffuser] = three.choked | four.choked
    if "throat_loading" in diffuser_inputs:
        choked[diffuser] |= diffuser_inputs["throat_loading"] > passage.use("diffuser_choke")
    outlet = passage.gas.at_hs(two.total_enthalpy, entropy)
    stations = [eye, one, two, three, four]
    return StageFlow(passage, stations, losses, choked, outlet, mean_temperature, wheel.distortion)


def _impeller_exit(
    passage: Passage, one: Station, wheel_at: Callable[[Array], Wheel], outlet_entropy: Array
) -> tuple[Station, Wheel, Array]:
    """Station 2, the wheel and the stage's mean temperature. Swirl, work, loss and density depend on cm₂."""
    gas, inlet, u2 = passage.gas, passage.inlet, passage.u2
    enthalpy_less_swirl = inlet.enthalpy - one.u * one.cu
    wheel: Array = None
    mean_temperature: Array = None

    def trial(cm2: Array) -> Station:
        nonlocal wheel, mean_temperature
        wheel = wheel_at(cm2)
        parasitic = wheel.parasitic.head
        total = enthalpy_less_swirl + parasitic + u2 * wheel.cu2
        mean_temperature = log_mean(inlet.temperature, gas.temperature(total, outlet_entropy))
        entropy = one.static.entropy + (wheel.loss.head + parasitic) / mean_temperature
        return station(gas, total, entropy, cm2, wheel.cu2, u2)

    # An impeller gives about 0.35 u₂² of static head, which makes a close first guess of the density.
    guess = gas.at_hs(inlet.enthalpy + 0.35 * u2 * u2, inlet.entropy)
    two = solve_continuity(passage.impeller_flow / passage.geometry.area2, trial, guess)
    return two, wheel, mean_temperature
