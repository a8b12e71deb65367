"""Seeded, plausible synthetic stages. Each dimension is an array, so that all are solved at once."""

from dataclasses import dataclass, replace

import numpy as np
from synthetic import STANDARD_DAY, VANED, VANELESS, machine

from centricomp_fit.correlations import PHYSICAL
from centricomp_fit.machine import Machine
from centricomp_fit.meanline import Compressor, Conditions
from centricomp_fit.meanline.limits import find_limits

COUNT = 24
DENSITY, SOUND_SPEED = 1.225, 340.3
KINDS = {
    "vaneless": {},
    "vaned": {"diffuser": VANED},
    "volute": {"exit": {"type": "volute"}},
    "channel-volute": {"diffuser": VANED | {"type": "channel"}, "exit": {"type": "volute"}},
    "covered-return": {
        "impeller": {"style": "covered"},
        "exit": {"type": "return_channel", "inlet_vane_angle": 30.0},
    },
}


@dataclass(frozen=True)
class Stages:
    machine: Machine
    duty: Conditions

    @property
    def stage(self):
        return self.machine.stages[0]

    def changed(self, **parts):
        """With these keys of these tables replaced."""
        tables = {name: getattr(self.stage, name).model_copy(update=keys) for name, keys in parts.items()}
        described = self.machine.model_copy(update={"stages": (self.stage.model_copy(update=tables),)})
        return replace(self, machine=described)

    def scaled(self, part, key, factor):
        return self.changed(**{part: {key: getattr(getattr(self.stage, part), key) * factor}})

    def dimensions(self):
        """The table and the key of every length and angle that is given."""
        tables = {part: getattr(self.stage, part) for part in ("impeller", "diffuser", "exit")}
        return [
            (part, key)
            for part, table in tables.items()
            for key, value in dict(table or {}).items()
            if np.ndim(value) and value.dtype.kind == "f"
        ]

    def nudged(self, factor):
        """These stages, and after them a copy for each dimension with that one scaled."""
        dimensions = self.dimensions()
        copies, whole = len(dimensions) + 1, self
        for part in ("impeller", "diffuser", "exit"):
            for key, value in getattr(self.stage, part) or ():
                if np.ndim(value):
                    factors = [1, *(factor if own == (part, key) else 1 for own in dimensions)]
                    whole = whole.changed(**{part: {key: np.outer(factors, value).ravel()}})
        return replace(whole, duty=self.duty.mapped(lambda column: np.tile(column, copies)))

    def run(self, models, flows=None):
        return Compressor(self.machine, models).run(
            self.duty if flows is None else replace(self.duty, mass_flow=flows)
        )

    def limits(self, models):
        return find_limits(Compressor(self.machine, models), self.duty)

    def peak_efficiency(self, models):
        """Along each stage's speed line, by a search that closes in twice."""
        compressor, middle = Compressor(self.machine, models), self.duty.mass_flow
        for reach in (1.0, 0.1, 0.01):
            flows = middle * np.exp(np.linspace(-reach, reach, 21))[:, None]
            with np.errstate(all="ignore"):
                flow = compressor.run(replace(self.duty, mass_flow=flows))
                efficiency = np.where(flow.choked | ~(flow.work > 0), -np.inf, flow.polytropic_efficiency)
            middle = flows[efficiency.argmax(axis=0), np.arange(len(middle))]
        return efficiency.max(axis=0)


def plausible(kind):
    """Wheels of 80 to 800 mm at φ = 0.03 to 0.11 and Mu = 0.5 to 1.3, with every row set to its flow."""
    random = np.random.default_rng(list(KINDS).index(kind))

    def between(low, high):
        return random.uniform(low, high, COUNT)

    d2, phi, mach = 0.08 * 10 ** between(0, 1), between(0.03, 0.11), between(0.5, 1.3)
    hub, inlet_velocity = between(0.2, 0.33), between(0.27, 0.33)  # over D₂ and u₂
    shroud = np.sqrt(hub**2 + phi / inlet_velocity / (1 - (inlet_velocity * mach) ** 2 / 2))
    b2 = d2 * phi / (4 * between(0.24, 0.32) * (1 + 0.17 * mach**2) ** 2.2)
    gap = "seal_clearance" if kind.startswith("covered") else "tip_clearance"
    impeller = {
        "inlet_hub_diameter": hub * d2,
        "inlet_shroud_diameter": shroud * d2,
        "inlet_blade_angle": np.degrees(np.arctan(inlet_velocity / np.sqrt((hub**2 + shroud**2) / 2)))
        + between(3, 6),
        "exit_diameter": d2,
        "exit_width": b2,
        "exit_blade_angle": between(45, 80),
        "blades": random.integers(14, 23, COUNT),
        "blade_thickness": d2 * between(0.004, 0.008),
        "roughness": between(1e-6, 5e-6),
        gap: b2 * between(0.01, 0.05),
    }
    b3 = b2 * between(0.85, 1)
    diffuser = {
        "inlet_diameter": d2 * between(1.06, 1.12),
        "exit_diameter": d2 * between(1.4, 1.8),
        "inlet_width": b3,
        "exit_width": b3,
        "roughness": between(1e-6, 5e-6),
    }
    u2 = mach * SOUND_SPEED
    duty = Conditions.of(
        STANDARD_DAY | {"speed": 2 * u2 / d2, "mass_flow": phi * DENSITY * u2 * np.pi * d2**2 / 4}
    )
    bare = Stages(machine(impeller=KINDS[kind].get("impeller"), diffuser=VANELESS), duty)
    *_, three, four = bare.changed(impeller=impeller, diffuser=diffuser).run(PHYSICAL).stages[0].stations
    parts, leaving = {"impeller": impeller, "diffuser": diffuser}, four.flow_angle
    if "diffuser" in KINDS[kind]:
        vanes = three.flow_angle + between(0, 2), three.flow_angle + between(10, 16)
        diffuser |= {"inlet_vane_angle": vanes[0], "exit_vane_angle": vanes[1]}
        leaving = vanes[1] - 3
    if "exit" in KINDS[kind]:
        angle = "design_flow_angle" if kind.endswith("volute") else "inlet_vane_angle"
        parts["exit"] = {angle: leaving, "roughness": between(5e-6, 2e-5)}
    return Stages(machine(**KINDS[kind]), duty).changed(**parts)
