"""A machine together with its correlations."""

from collections.abc import Mapping

from centricomp_fit.correlations import ModelSet
from centricomp_fit.errors import InputError
from centricomp_fit.gas import Gas
from centricomp_fit.machine import Machine
from centricomp_fit.meanline.binding import bind
from centricomp_fit.meanline.conditions import Conditions
from centricomp_fit.meanline.stage import MAX_PASSES, ROUGH_PASSES
from centricomp_fit.meanline.train import Shifts, TrainFlow, run_train


class Compressor:
    """`stage_models` holds the versions that stages name for themselves; the rest use `models`."""

    def __init__(
        self, machine: Machine, models: ModelSet, stage_models: Mapping[str, ModelSet] | None = None
    ) -> None:
        if not machine.stages:
            raise InputError(
                f'The machine "{machine.name}" has no geometry. Describe it in a [[stage]] table.'
            )
        self.machine, self.models = machine, models
        chosen = [(stage_models or {}).get(stage.models or "", models) for stage in machine.stages]
        own = {m: m.for_machine(machine.fingerprint) if m.machines else m for m in dict.fromkeys(chosen)}
        self.stages = [bind(stage, own[m]) for stage, m in zip(machine.stages, chosen, strict=True)]
        self.warnings = list(dict.fromkeys(warning for stage in self.stages for warning in stage.warnings))
        self.warnings += [
            f"{m.name} was not fitted to this machine, and rests on {len(m.machines)} other(s). "
            "Its intervals are wider for that."
            for m in own
            if m.machines and own[m] is m
        ]
        self.warnings += [
            f"The overall curves of {m.name} do not apply to a machine with geometry, and are not used."
            for m in own
            if "head_characteristic" in m.correlations
        ]
        self.limit_nodes: dict[tuple[int, ...], tuple[float, ...]] = {}  # the cache of `limits_at`
        self._gas = machine.gas.build()
        self.is_ideal = self._gas.is_ideal

    def gas(self, conditions: Conditions) -> Gas:
        humidity = conditions.water_mole_fraction
        return self._gas if humidity is None else self.machine.gas.build(humidity)

    def run(self, conditions: Conditions, shifts: Shifts | None = None, *, rough: bool = False) -> TrainFlow:
        """Solve every point. Choked points get finite values that mean nothing.

        `rough` closes a real gas's entropy to five digits or so, which is enough for a search.
        """
        return run_train(
            self.stages, self.gas(conditions), conditions, shifts, ROUGH_PASSES if rough else MAX_PASSES
        )

    def label(self, index: int, name: str) -> str:
        """A stage's column name: `impeller` for one stage, `stage2_impeller` for several."""
        return name if len(self.stages) == 1 else f"stage{index + 1}_{name}"
