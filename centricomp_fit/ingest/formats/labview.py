"""LabVIEW's measurement files (.lvm): blocks of settings, each followed by channel names and rows."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from centricomp_fit.errors import InputError
from centricomp_fit.ingest.shared.accounting import Role
from centricomp_fit.ingest.shared.quantities import split_header
from centricomp_fit.ingest.shared.table import Grid, Line, as_numpy, matches
from centricomp_fit.units import is_common

SIGNATURE = "LabVIEW Measurement"


def without_settings(grid: Grid) -> Grid:
    """A LabVIEW log as a plain table, with its units in the header. Any other grid stays as it is."""
    first = grid.columns[0]
    if first[0].as_py() != SIGNATURE or not (is_header := as_numpy(pc.equal(first, "X_Value"))).any():
        return grid
    # A block is a run of lines that begin with a word, up to a line such as ***End_of_Header***.
    worded = matches(first, r"^[A-Za-z*]") & ~is_header
    run = np.cumsum(~worded)
    setting = worded & np.isin(run, run[matches(first, r"^\*\*\*End_")])
    setting[: np.argmax(is_header)] = True

    columns = list(grid.columns)
    for at, unit in enumerate(_units(grid)):
        if at and unit and is_common(unit):  # the label of a channel that was never scaled is "Volts"
            names = columns[at].filter(is_header).to_pylist()
            named = [f"{name} [{unit}]" if name and not split_header(name)[1] else name for name in names]
            columns[at] = pc.replace_with_mask(columns[at], pa.array(is_header), pa.array(named))
    return replace(
        grid,
        columns=[column.filter(~setting) for column in columns],
        rows=grid.rows[~setting],
        unread=[*grid.unread, (Role.SETTING, grid.rows[setting])],
    )


def _units(grid: Grid) -> Line:
    labels = as_numpy(pc.equal(grid.columns[0], "Y_Unit_Label"))
    units = [pc.unique(column.filter(labels)).to_pylist() for column in grid.columns]
    if changing := next((unit for unit in units if len(unit) > 1), None):
        raise InputError(
            f'a channel is in "{changing[0]}" and later in "{changing[1]}". Split the log there.',
            file=grid.place,
        )
    return [unit[0] if unit else "" for unit in units]
