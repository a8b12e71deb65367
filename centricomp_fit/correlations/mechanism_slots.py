"""The places that mechanisms fill: each with its function, its source and its range."""

import math
from dataclasses import dataclass, field

from centricomp_fit.correlations.formulas import FORMULAS
from centricomp_fit.correlations.slots import SLOTS, STALL_SLOTS, Slot, part_of_stage

AUNGIER = "after Aungier (1995), Mean Streamline Aerodynamic Performance Analysis of Centrifugal Compressors"
OH = "as collected by Oh, Yoon and Chung (1997)"
OWN = "the project's own form"

_STYLES = {"impeller_clearance": "open", "tip_unloading": "open", "eye_leakage": "covered"}
_VANES = ("vaned_diffuser", "channel_diffuser")
_ELEMENTS = {  # by a mechanism's name or its first word
    "vane": _VANES,
    "diffuser": _VANES,
    "vaneless_diffusion": ("vaneless_diffuser",),
    "volute": ("volute",),
    "return": ("return_channel",),
}


@dataclass(frozen=True)
class Mechanism:
    """`part_of` is the loss that it adds to. One without `terms` has a factor, and no other coefficient."""

    name: str
    formula: str
    output: str
    source: str
    part_of: str | None = None
    range: dict[str, tuple[float, float]] = field(default_factory=dict)
    terms: tuple[str, ...] = ()

    @property
    def is_loss(self) -> bool:
        return self.part_of is not None or self.name == "vaneless_friction"

    def applies_to(self, style: str, elements: tuple[str, ...]) -> bool:
        """Whether a stage with this style of impeller and these elements has it."""
        if self.name in _STYLES:
            return style == _STYLES[self.name]
        needed = _ELEMENTS.get(self.name) or _ELEMENTS.get(self.name.partition("_")[0])
        return needed is None or any(element in elements for element in needed)

    @property
    def slot(self) -> Slot:
        own = FORMULAS[self.formula].inputs
        inputs = (*own, *(term for term in self.terms if term != "1"))
        title = self.name.replace("_", " ").capitalize()
        floor = -math.inf if self.output == "best_incidence" else 0.2 if self.terms else 0.0
        part = part_of_stage(self.name)
        return Slot(self.name, title, self.output, inputs, floor=floor, part=part, part_of=self.part_of)


def _loss(name: str, formula: str, source: str, **valid: tuple[float, float]) -> Mechanism:
    part = "entry" if name.startswith("vaneless_entry") else part_of_stage(name)
    return Mechanism(name, formula, "loss_coefficient", source, part, valid)


def _work(name: str, source: str, **valid: tuple[float, float]) -> Mechanism:
    return Mechanism(name, name, "parasitic_work", source, "parasitic", valid)


def _area(name: str) -> Mechanism:
    """The area in effect over the one drawn or assumed. Only a test can tell it."""
    return Mechanism(name, "drawn_area", "area_ratio", OWN, terms=("1", "assumed", "tip_mach_number"))


def _best(name: str) -> Mechanism:
    return Mechanism(name, "best_incidence", "best_incidence", AUNGIER, terms=("1", "assumed"))


_JANSEN, _COPPAGE = f"Jansen (1967), {OH}", f"Coppage and others (1956), {OH}"
_GAP = (0.0, 0.25)
MECHANISMS = {
    mechanism.name: mechanism
    for mechanism in (
        Mechanism(
            "skin_friction",
            "skin_friction",
            "skin_friction",
            "Haaland (1983)",
            range={"reynolds_number": (3e3, 1e8), "relative_roughness": (0.0, 0.05)},
        ),
        _area("impeller_throat"),
        _best("impeller_best_incidence"),
        _loss("impeller_incidence", "incidence_loss", AUNGIER, excess_incidence=(-25, 30)),
        _loss("impeller_friction", "passage_friction", _JANSEN, length_ratio=(1, 60)),
        _loss(
            "impeller_loading", "blade_loading", f"{_COPPAGE}; and Aungier (1995)", diffusion_factor=(0, 1.2)
        ),
        _loss("impeller_clearance", "tip_clearance", _JANSEN, clearance_ratio=_GAP),
        _loss("impeller_mixing", "wake_mixing", AUNGIER, tip_distortion=(1, 2)),
        _loss("impeller_shock", "shock", AUNGIER, shroud_mach_number=(0, 1.5)),
        _loss("impeller_acceleration", "throat_loss", OWN),
        _loss("impeller_choking", "choke_loss", AUNGIER),
        Mechanism(
            "exit_blockage",
            "exit_blockage",
            "blockage",
            f"{OWN}, {AUNGIER}",
            range={"deceleration": (0.5, 4)},
        ),
        _work("disc_friction", f"Daily and Nece (1960), {OH}", disc_reynolds_number=(1e4, 1e9)),
        Mechanism("tip_unloading", "tip_unloading", "swirl_lost", OWN, range={"clearance_ratio": _GAP}),
        _work("recirculation", _COPPAGE, swirl_ratio=(0, 30)),
        Mechanism(
            "eye_leakage", "eye_leakage", "seal_leakage", OWN, range={"flow_coefficient": (0.003, 0.3)}
        ),
        Mechanism("vaneless_friction", "wall_friction", "skin_friction", "Stanitz (1952)"),
        _loss("vaneless_entry_expansion", "sudden_expansion", "Borda and Carnot", width_ratio=(0.4, 2)),
        _loss("vaneless_diffusion", "vaneless_diffusion", OWN),
        _area("diffuser_throat"),
        _best("vane_best_incidence"),
        _loss("vane_incidence", "vane_incidence", AUNGIER, incidence_ratio=(0.3, 2.2)),
        _loss("vane_friction", "passage_friction", AUNGIER, length_ratio=(0.5, 60)),
        _loss("vane_diffusion", "vane_diffusion", OWN, divergence_angle=(0, 25)),
        _loss("vane_acceleration", "vane_acceleration", OWN, throat_velocity=(0, 2.5)),
        _loss("vane_choking", "vane_choke_loss", AUNGIER),
        _area("volute_throat"),
        _loss("volute_meridional", "volute_meridional", AUNGIER),
        _loss("volute_swirl", "volute_swirl", AUNGIER, throat_velocity=(0.2, 2.5)),
        _loss("volute_friction", "passage_friction", AUNGIER),
        _loss("volute_cone", "volute_cone", AUNGIER, cone_area_ratio=(1, 4)),
        _loss("return_bend", "return_bend", OWN),
        _loss("return_incidence", "return_incidence", AUNGIER, excess_incidence=(-25, 25)),
        _loss("return_friction", "passage_friction", AUNGIER),
        _loss("return_turning", "return_turning", AUNGIER),
    )
}
ALL_SLOTS = SLOTS | STALL_SLOTS | {name: mechanism.slot for name, mechanism in MECHANISMS.items()}
