"""With mechanisms, a method sizes, the engine analyses, and the method sizes again until the duty is met."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from centricomp_fit.meanline import Conditions
from centricomp_fit.meanline.binding import bind
from centricomp_fit.meanline.stage import MAX_PASSES
from centricomp_fit.meanline.train import TrainFlow, run_train
from centricomp_fit.sizing import practice
from centricomp_fit.sizing.analysis import analysis_of
from centricomp_fit.sizing.result import SizedStage
from centricomp_fit.sizing.rotor import Task

Method = Callable[[Task, Any], list[SizedStage]]
FREE_PASSES, MOST_PASSES = 5, 50  # after the first number, counts and styles stay as they are
TOLERANCE = 5e-5  # in the logarithm of the pressure ratio, the work and the head, as shares of themselves
LARGEST_STEP = 1.25  # of the work, from one pass to the next


def size_to_duty(method: Method, task: Task) -> list[SizedStage]:
    """The last pass is returned even if it misses the duty. A check then says so."""
    before = np.zeros(2)
    for count in range(1, MOST_PASSES + 1):
        stages = method(task, task.choices)
        flow = _analyse(task, stages)
        share = _share_of_duty(task, flow)
        now = np.array([flow.work[0], flow.polytropic_head[0]])
        settled = np.allclose(now, before, rtol=TOLERANCE, atol=0)
        if not np.isfinite(now).all() or (settled and (abs(share - 1) < TOLERANCE or count > 20)):
            break
        analyses = tuple(
            analysis_of(own, sized.sheet.picks if count >= FREE_PASSES else {})
            for own, sized in zip(flow.stages, stages, strict=True)
        )
        # The first pass has the paper's work and losses, so its miss says little about the next one's.
        step = 1.0 if count == 1 else 1 / np.clip(share, 1 / LARGEST_STEP, LARGEST_STEP)
        task, before = replace(task, analyses=analyses, surplus=task.surplus * float(step)), now
    return stages


def _analyse(task: Task, stages: list[SizedStage]) -> TrainFlow:
    """At the duty, and at the flow of the choke margin."""
    tip_mach = stages[0].speed * stages[0].stage.impeller.exit_diameter / 2 / task.inlet.sound_speed
    margin = practice.required_margins(task.choices, tip_mach, len(stages)).choke
    points = Conditions.of(
        {
            "speed": stages[0].speed,
            "mass_flow": task.mass_flow * np.array([1, 1 + margin]),
            "inlet_total_pressure": task.inlet.pressure,
            "inlet_total_temperature": task.inlet.temperature,
        }
    )
    return run_train([bind(sized.stage, task.models) for sized in stages], task.gas, points, None, MAX_PASSES)


def _share_of_duty(task: Task, flow: TrainFlow) -> float:
    if task.pressure_ratio is None or task.choices.pressure_ratio_from == "target":
        return 1.0
    return float(np.log(flow.pressure_ratio[0]) / np.log(task.pressure_ratio))
