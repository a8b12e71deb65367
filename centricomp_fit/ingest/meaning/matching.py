"""Which column holds which quantity, by its header or by the user's column map."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from centricomp_fit.ingest.meaning.column_map import ColumnMap, says_no_unit
from centricomp_fit.ingest.shared.lookup import find_header
from centricomp_fit.ingest.shared.quantities import (
    Quantity,
    Vocabulary,
    is_total_to_static,
    key_of,
    split_header,
)
from centricomp_fit.units import is_common

_FLOWS = {"mass_flow", "volume_flow"}


@dataclass(frozen=True)
class Column:
    """A column that is understood. `unit` is None where nothing states one."""

    quantity: Quantity
    index: int
    header: str
    unit: str | None
    mapped: bool = False
    assumed: str | None = None  # the unit to take if the cells carry none either


def match_columns(
    headers: Sequence[str], vocabulary: Vocabulary, column_map: ColumnMap, *, synonyms: bool = True
) -> tuple[dict[str, Column], list[str]]:
    """The column of each quantity that the headers have, and what is ambiguous about them.

    A quantity that is mapped to "", or to a header that is absent, is left out.
    """
    columns, doubts = {}, []
    for name, wanted in column_map.items():
        found = find_header(wanted, headers) if name in vocabulary else []
        if len(found) > 1:
            doubts.append(_twice(name, headers, found))
        if found:
            header = headers[found[0]]
            unit = split_header(wanted)[1] or split_header(header)[1]
            if unit and vocabulary[name].unit == "" and says_no_unit(wanted):
                unit = "1"
            columns[name] = Column(vocabulary[name], found[0], header, unit, mapped=True)
    taken = {column.index for column in columns.values()}
    free = {at: split_header(header) for at, header in enumerate(headers) if at not in taken}
    keys = {at: key_of(name) for at, (name, _) in free.items()}
    for quantity in (q for q in vocabulary.values() if q.name not in column_map):
        known = quantity.keys
        found = [at for at, key in keys.items() if key == known[0]]
        if not found and synonyms:
            found = [
                at for at, key in keys.items() if key in known and _unit_agrees(quantity, key, free[at][1])
            ]
        if len(found) > 1:
            found = [at for at in found if not is_total_to_static(headers[at])] or found
        if len(found) > 1:
            doubts.append(_twice(quantity.name, headers, found))
        if found:
            at = found[0]
            unit = free[at][1] or ("rpm" if "rpm" in keys[at] else None)
            columns[quantity.name] = Column(quantity, at, headers[at], unit)
            del keys[at]
    return columns, doubts


def _unit_agrees(quantity: Quantity, key: str, unit: str | None) -> bool:
    """A short symbol, or "flow", is a quantity only if its unit does not say that it is something else."""
    if unit is None:
        return len(key) > 1 or quantity.name not in {"speed", *_FLOWS}
    if quantity.unit is None or is_common(unit, quantity.unit) or not is_common(unit):
        return True
    return len(key) > 2 and quantity.name not in _FLOWS


def _twice(name: str, headers: Sequence[str], found: list[int]) -> str:
    places = " and ".join(f'"{headers[at]}" (column {at + 1})' for at in found[:5])
    return f'{places} could each be the {name}. Choose one, as in --column "{name}=column {found[0] + 1}".'


def unused_headers(headers: Sequence[str], columns: Mapping[str, Column]) -> list[str]:
    used = {column.index for column in columns.values()}
    return [header for at, header in enumerate(headers) if at not in used]
