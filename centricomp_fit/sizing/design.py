"""From a case to a machine, and the engine's opinion of that machine."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pydantic import ValidationError

from centricomp_fit import documents
from centricomp_fit.correlations import ModelSet
from centricomp_fit.errors import InputError, suggest
from centricomp_fit.machine import DesignPoint, Machine
from centricomp_fit.meanline import Compressor, Conditions
from centricomp_fit.meanline.train import TrainFlow
from centricomp_fit.sizing.aungier import AungierChoices, size_train
from centricomp_fit.sizing.case import FORMAT, Case, Choices
from centricomp_fit.sizing.choudhary import ChoudharyChoices, size_choudhary
from centricomp_fit.sizing.colwell import ColwellChoices, size_colwell
from centricomp_fit.sizing.result import SizedStage, words
from centricomp_fit.sizing.rotor import Task
from centricomp_fit.sizing.zahed import ZahedChoices, size_zahed

Method = Callable[[Task, Any], list[SizedStage]]
METHODS: dict[str, tuple[type[Case[Choices]], Method]] = {
    "aungier": (Case[AungierChoices], size_train),
    "colwell": (Case[ColwellChoices], size_colwell),
    "zahed": (Case[ZahedChoices], size_zahed),
    "choudhary": (Case[ChoudharyChoices], size_choudhary),
}


@dataclass(frozen=True)
class Design:
    """A sized machine. `flow` is its analysis at the design point."""

    case: Case[Choices]
    stages: list[SizedStage]
    compressor: Compressor
    flow: TrainFlow

    @property
    def machine(self) -> Machine:
        return self.compressor.machine


def parse_case(content: Mapping[str, Any], file: object, default_name: str = "design") -> Case[Choices]:
    """Check the content of a case file against the keys of its method."""
    content = {"name": default_name, "method": "aungier", "choices": {}} | dict(content)
    documents.check_format(content.get("format", FORMAT), FORMAT, file)
    method = content["method"] = str(content["method"]).strip().lower()
    if method not in METHODS:
        raise InputError(
            f'there is no method "{method}". {suggest(method, METHODS)}', file=file, column="method"
        )
    return documents.validate(METHODS[method][0], content, file, FORMAT)


def size(case: Case[Choices], models: ModelSet, file: object = None) -> Design:
    """Size the case's machine. A duty that cannot be met raises `InputError`, which names `file`."""
    try:
        with np.errstate(all="ignore"):
            return _size(case, models)
    except InputError as error:
        name = None if file is None else str(file)
        raise InputError([replace(fault, file=fault.file or name) for fault in error.faults]) from None
    except ValidationError as error:
        detail = error.errors()[0]
        problem = (
            f"{' '.join([error.title.lower(), *map(str, detail['loc'])])}: {detail['msg'].split('. ')[0]}"
        )
        raise InputError(
            f"The duty leads to a geometry that cannot be built ({problem.replace('Input', 'it')}). "
            "Check the flow, the speed, the choices and their units.",
            file=file,
        ) from None


def _size(case: Case[Choices], models: ModelSet) -> Design:
    duty, gas = case.duty, case.gas.build()
    gas.check(duty.inlet_total_pressure, duty.inlet_total_temperature, "the inlet")
    inlet = gas.at_pt(duty.inlet_total_pressure, duty.inlet_total_temperature)
    task = Task(
        gas=gas,
        fluid=None if gas.is_ideal or case.gas.composition else case.gas.fluid,
        models=models,
        choices=case.choices,
        inlet=inlet,
        mass_flow=duty.mass_flow or float(duty.volume_flow * inlet.density),
        pressure_ratio=case.pressure_ratio,
        speed=duty.speed,
        flow_coefficient=case.flow_coefficient,
        exit_diameter=case.choices.exit_diameter,
    )
    stages = METHODS[case.method][1](task, case.choices)
    point = DesignPoint(
        speed=stages[0].speed,
        mass_flow=task.mass_flow,
        inlet_total_pressure=duty.inlet_total_pressure,
        inlet_total_temperature=duty.inlet_total_temperature,
    )
    machine = Machine(
        name=case.name, gas=case.gas, design=point, stages=tuple(sized.stage for sized in stages)
    )
    compressor = Compressor(machine, models)
    flow = compressor.run(Conditions.of(point.model_dump()))
    for index, stage in enumerate(flow.stages):
        for element in (name for name, choked in stage.choked.items() if np.any(choked)):
            raise InputError(
                f"The {words(compressor.label(index, element))} chokes at the design point. "
                "Lower the pressure ratio, the flow coefficient or the flow angles."
            )
    for place, state in flow.states():
        gas.check(state.pressure, state.temperature, place)
    if not flow.polytropic_head[0] > 0:
        raise InputError(
            "The losses take all the work at the design point: the gas is too fast for so small a pressure "
            "ratio. Raise the pressure ratio, or lower the inlet's velocity."
        )
    return Design(case, stages, compressor, flow)
