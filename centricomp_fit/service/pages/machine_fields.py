"""What the machine form calls each key of a machine file. The keys, units and choices are the file's own."""

from dataclasses import dataclass, replace

from pydantic import BaseModel

from centricomp_fit.gas import GasSpec
from centricomp_fit.machine import (
    DesignPoint,
    Diffuser,
    Impeller,
    Inlet,
    Intercooler,
    Machine,
    ReturnChannel,
    Stage,
    Volute,
)
from centricomp_fit.service.pages.entries import Entry, entries_of, prefixed

# The angles that the form may take from meridional. Slope, lag and prewhirl each have one meaning only.
TURNED = ("inlet_blade_angle", "exit_blade_angle", "inlet_vane_angle", "exit_vane_angle", "design_flow_angle")
VANE_KEYS = (
    "inlet_vane_angle",
    "exit_vane_angle",
    "lag_angle",
    "vanes",
    "splitters",
    "vane_thickness",
    "throat_area",
)
_ROUGHNESS = ("Roughness", "Of the walls.")


@dataclass(frozen=True)
class Table:
    """`main` entries are always shown, and the `further` ones on request."""

    title: str
    main: list[Entry]
    further: list[Entry]

    @property
    def entries(self) -> list[Entry]:
        return self.main + self.further

    def at(self, prefix: str) -> "Table":
        return replace(self, main=prefixed(self.main, prefix), further=prefixed(self.further, prefix))


def _table(title: str, model: type[BaseModel], main: int, /, **texts: tuple[str, ...]) -> Table:
    """The first `main` of the texts are the main entries. A key with no text goes by its own name."""
    found = entries_of(model, texts)
    own = [key for key in texts | found if key != "format" and len(found[key].choices) != 1]
    return Table(title, [found[key] for key in own[:main]], [found[key] for key in own[main:]])


MACHINE = _table(
    "",
    Machine,
    1,
    name=("Name", "", "such as rig-2"),
    tip_diameter=("Impeller diameter", "Optional. It lets the curves scale to another size."),
    tip_width=("Impeller exit width", "Optional. It lets them follow the Reynolds number."),
    mechanical_efficiency=("Mechanical efficiency", "Gas power over shaft power.", "0.98"),
)
GAS = _table(
    "Gas",
    GasSpec,
    0,
    fluid=("Fluid", "Methane, CO2, R134a and others."),
    water_mole_fraction=("Water mole fraction", "The air's humidity.", "dry"),
    gas_constant=("Gas constant",),
    heat_capacity_ratio=("Heat capacity ratio",),
    compressibility=("Compressibility",),
    viscosity=("Viscosity", "In place of the gas's own."),
)
DESIGN = _table(
    "Design point",
    DesignPoint,
    4,
    speed=("Design speed", "Maps are drawn around it."),
    mass_flow=("Design mass flow",),
    inlet_total_pressure=("Inlet total pressure", "101.325 kPa if empty."),
    inlet_total_temperature=("Inlet total temperature", "15 °C if empty."),
)
STAGE = {
    "impeller": _table(
        "Impeller",
        Impeller,
        9,
        inlet_hub_diameter=("Hub diameter D₁h", "At the eye."),
        inlet_shroud_diameter=("Shroud diameter D₁s", "At the eye."),
        inlet_blade_angle=("Inlet blade angle β₁", "At the rms diameter."),
        exit_diameter=("Exit diameter D₂",),
        exit_width=("Exit width b₂",),
        exit_blade_angle=("Exit blade angle β₂",),
        blades=("Blades", "Of full length."),
        splitters=("Splitter blades",),
        style=("Style",),
        inlet_diameter=("Radial inlet's diameter D₁", "If the blades start behind the bend."),
        inlet_width=("Radial inlet's width b₁",),
        exit_slope=("Exit slope", "To the axis: 90 is radial."),
        splitter_length_ratio=("Splitter length", "As a share of a blade's."),
        blade_length=("Blade length", "", "estimated"),
        blade_thickness=("Blade thickness", "", "estimated"),
        tip_clearance=("Tip clearance", "Of an open impeller."),
        seal_clearance=("Seal clearance", "Of a covered impeller."),
        roughness=_ROUGHNESS,
        throat_area=("Throat area", "Of all passages. It sets choke.", "estimated"),
    ),
    "diffuser": _table(
        "Diffuser",
        Diffuser,
        6,
        type=("Diffuser",),
        exit_diameter=("Exit diameter D₄",),
        exit_width=("Exit width b₄", "", "as upstream"),
        inlet_vane_angle=("Inlet vane angle α₃",),
        exit_vane_angle=("Exit vane angle α₄",),
        vanes=("Vanes",),
        inlet_diameter=("Inlet diameter D₃", "", "1.1 D₂"),
        inlet_width=("Inlet width b₃", "", "b₂"),
        lag_angle=("Lag angle", "How much less the flow turns than the vanes."),
        splitters=("Splitter vanes",),
        throat_area=("Throat area", "Of all passages. It sets choke.", "estimated"),
        roughness=_ROUGHNESS,
    ),
    "volute": _table(
        "Volute",
        Volute,
        0,
        design_flow_angle=("Design flow angle", "The one that it was laid out for.", "estimated"),
        cone_area_ratio=("Cone's area ratio", "Exit over inlet."),
        roughness=_ROUGHNESS,
    ),
    "return_channel": _table(
        "Return channel",
        ReturnChannel,
        1,
        inlet_vane_angle=("Return vanes' inlet angle",),
        inlet_diameter=("Inlet diameter", "", "D₄"),
        inlet_width=("Inlet width", "", "b₄"),
        exit_vane_angle=("Exit vane angle", "", "no swirl"),
        roughness=_ROUGHNESS,
    ),
    "inlet": _table(
        "Inlet",
        Inlet,
        0,
        prewhirl=("Prewhirl", "From axial, positive with the rotation."),
        loss_coefficient=("Inlet loss coefficient", "On the eye's velocity."),
    ),
    "intercooler": _table(
        "Cooler behind the stage",
        Intercooler,
        0,
        outlet_temperature=("Outlet temperature", "", "no cooler"),
        pressure_loss_ratio=("Pressure loss, as a share",),
    ),
    "stage": _table(
        "The stage as a whole",
        Stage,
        0,
        speed_ratio=("Speed ratio", "Its speed over the machine's."),
        outlet_area=("Outlet area", "Where a static outlet pressure is taken."),
        slip_model=("Slip model", "A fitted slip replaces it."),
        models=("Own correlations", "A family for this stage alone."),
    ),
}


def stage_tables(number: int) -> dict[str, Table]:
    return {name: table.at(f"stage{number}.{name}.") for name, table in STAGE.items()}
