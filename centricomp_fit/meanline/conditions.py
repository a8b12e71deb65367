"""Operating points."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from centricomp_fit.arrays import Array


@dataclass(frozen=True)
class Conditions:
    """One-dimensional arrays of equal length, in SI with the speed in rad/s. Make them with `of`."""

    speed: Array
    mass_flow: Array
    inlet_total_pressure: Array
    inlet_total_temperature: Array
    water_mole_fraction: Array = None

    @classmethod
    def of(cls, columns: Mapping[str, Array]) -> Self:
        """From a table or a mapping of arrays and floats. Other columns are ignored."""
        names = [field.name for field in fields(cls) if field.name in columns]
        arrays = np.broadcast_arrays(*(np.atleast_1d(np.asarray(columns[name], float)) for name in names))
        return cls(**dict(zip(names, arrays, strict=True)))

    def __len__(self) -> int:
        return len(self.speed)

    def __getitem__(self, rows: Array) -> Self:
        return self.mapped(lambda column: column[rows])

    def mapped(self, change: Callable[[Array], Array]) -> Self:
        return type(self)(**{name: change(column) for name, column in self.columns().items()})

    def columns(self) -> dict[str, Array]:
        return {name: column for name, column in vars(self).items() if column is not None}
