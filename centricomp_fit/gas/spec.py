"""The `[gas]` table of machine files and design cases."""

from typing import Annotated, Any, Self
from unicodedata import normalize

from pydantic import Field, model_validator

from centricomp_fit.arrays import Array
from centricomp_fit.documents import Fraction, Section, read_as, written_as
from centricomp_fit.gas.ideal import air, perfect_gas
from centricomp_fit.gas.interface import Gas

GasConstant = Annotated[float, Field(gt=10, lt=5000), read_as("J/(kg*K)"), written_as("J/(kg*K)")]
Viscosity = Annotated[float, Field(gt=1e-7, lt=1e-2), read_as("Pa*s"), written_as("Pa*s")]
SYMBOLS = {"R": "gas_constant", "k": "heat_capacity_ratio", "Z": "compressibility"}


class GasSpec(Section):
    """Air, a perfect gas given by R, k and Z, a named fluid, or a mixture by mole fraction."""

    fluid: str | None = None
    water_mole_fraction: Fraction = 0.0
    gas_constant: GasConstant | None = None
    heat_capacity_ratio: float | None = Field(None, gt=1, le=2)
    compressibility: float = Field(1.0, gt=0, le=3)
    composition: dict[str, Annotated[float, Field(ge=0)]] | None = None
    viscosity: Viscosity | None = None

    @model_validator(mode="before")
    @classmethod
    def _accept_symbols(cls, table: Any) -> Any:
        return {SYMBOLS.get(k, k): v for k, v in table.items()} if isinstance(table, dict) else table

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        if (self.gas_constant is None) != (self.heat_capacity_ratio is None):
            raise ValueError("a perfect gas needs both gas_constant and heat_capacity_ratio. Add the other.")
        if self.gas_constant is None and self.compressibility != 1:
            raise ValueError("compressibility belongs to a perfect gas. Add gas_constant, or remove it.")
        if self.gas_constant is not None and self.composition is not None:
            raise ValueError("give either gas_constant or composition, not both.")
        if self.fluid is None and self.gas_constant is None and not self.composition:
            raise ValueError('name the gas: fluid = "air", or composition, or gas_constant.')
        if self.water_mole_fraction and not self.is_air:
            raise ValueError("water_mole_fraction is for air. Put the water of a mixture in composition.")
        return self

    @property
    def is_air(self) -> bool:
        return (
            self.gas_constant is None
            and not self.composition
            and normalize("NFKC", str(self.fluid)).strip().lower() == "air"
        )

    @property
    def label(self) -> str:
        """The gas in a few words."""
        if self.gas_constant is not None:
            return (
                f"a perfect gas with R = {self.gas_constant:g} J/(kg K) and k = {self.heat_capacity_ratio:g}"
            )
        if not self.composition:
            return str(self.fluid)
        total, parts = (
            sum(self.composition.values()) or 1,
            sorted(self.composition.items(), key=lambda part: -part[1]),
        )
        named = ", ".join(f"{100 * amount / total:.3g} % {name}" for name, amount in parts[:3])
        return named + (f" and {len(parts) - 3} more" if len(parts) > 3 else "")

    def build(self, water_mole_fraction: Array = None) -> Gas:
        """The gas. For air, a humidity given here replaces the table's."""
        if self.is_air:
            humidity = self.water_mole_fraction if water_mole_fraction is None else water_mole_fraction
            return air(humidity, self.viscosity)
        if self.gas_constant is not None and self.heat_capacity_ratio is not None:
            return perfect_gas(
                self.gas_constant, self.heat_capacity_ratio, self.compressibility, self.viscosity
            )
        from centricomp_fit.gas.real import real_gas

        return real_gas(self.composition or {str(self.fluid): 1.0}, self.viscosity)
