"""Which column holds which quantity, by its header or by the user's column map."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from centricomp_fit import documents
from centricomp_fit.errors import Fault, InputError, suggest
from centricomp_fit.ingest.options import ColumnSource, EditedMap
from centricomp_fit.ingest.quantities import Quantity, Vocabulary, is_total_to_static, key_of, split_header
from centricomp_fit.units import is_common

ColumnMap = Mapping[str, str]
_FLOWS = {"mass_flow", "volume_flow"}


class _MapFile(documents.Section):
    format: int = 1
    columns: dict[str, str]


@dataclass(frozen=True)
class Column:
    """A column that is understood. `unit` is None where nothing states one."""

    quantity: Quantity
    index: int
    header: str
    unit: str | None
    mapped: bool = False
    assumed: str | None = None  # the unit to take if the cells carry none either


def load_column_map(
    columns: ColumnSource, vocabulary: Vocabulary, warnings: list[str] | None = None
) -> dict[str, str]:
    """A map from quantities to "HEADER [unit]", from its TOML file or as it is given."""
    if isinstance(columns, EditedMap):
        edits = _by_quantity(map(_entry, columns.entries), vocabulary)
        return load_column_map(columns.file, vocabulary, warnings) | edits
    if isinstance(columns, str | Path):
        entries = documents.load(_MapFile, Path(columns), warnings).columns
        return _by_quantity(entries.items(), vocabulary, str(columns))
    return _by_quantity((columns or {}).items(), vocabulary)


def _entry(text: str) -> tuple[str, str]:
    name, equals, header = text.partition("=")
    if not equals:
        raise InputError(f'"{text}" has no "=". Write it like "speed=N [rpm]".', column="column")
    return name.strip(), header.strip()


def _by_quantity(
    entries: Iterable[tuple[str, str]], vocabulary: Vocabulary, file: str | None = None
) -> dict[str, str]:
    found: dict[str, str] = {}
    faults = []
    for name, header in entries:
        matches = [q.name for q in vocabulary.values() if key_of(name) in q.keys]
        if not matches:
            faults.append(Fault(f"unknown quantity. {suggest(name, vocabulary)}", file, column=name))
        elif not isinstance(header, str):
            faults.append(Fault('give a header and its unit, like "N [rpm]".', file, column=name))
        elif (earlier := found.setdefault(name if name in matches else matches[0], header)) != header:
            message = f'this quantity is mapped twice, to "{earlier}" and to "{header}". Keep one.'
            faults.append(Fault(message, file, column=name))
    if faults:
        raise InputError(faults)
    return found


def find_header(wanted: str, headers: Sequence[str]) -> list[int]:
    """The columns that a user means by a header, with or without its unit, or by "column 3"."""
    name = split_header(wanted)[0]
    bare = _without_unit(wanted)
    names = [split_header(header)[0] for header in headers]
    for target, candidates in (
        (wanted.strip(), headers),
        (bare, headers),
        (name, names),
        (key_of(bare), map(key_of, headers)),
        (key_of(name), map(key_of, names)),
    ):
        if found := [at for at, candidate in enumerate(candidates) if candidate == target and target]:
            return found
    position = position_in(wanted)
    return [position] if position is not None and 0 <= position < len(headers) else []


def position_in(wanted: str) -> int | None:
    """The position that "column 3" stands for, counted from 0."""
    number = re.fullmatch(r"(?:column )?([0-9]{1,4})", _without_unit(wanted), re.IGNORECASE)
    return int(number[1]) - 1 if number else None


def _without_unit(wanted: str) -> str:
    return re.sub(r"\s*\[[^\[\]]*\]\s*$", "", wanted).strip()


def says_no_unit(wanted: str) -> bool:
    """Whether a map's entry ends in "[-]", which overrides the unit in a ratio's header."""
    return re.search(r"\[\s*[-–—]\s*\]\s*$", wanted) is not None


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


def absent_columns(column_map: ColumnMap, tables: Sequence[Sequence[str]]) -> list[str]:
    """What to say of the map's headers that none of the tables has."""
    known = list(dict.fromkeys(header for headers in tables for header in headers))
    return [
        f'there is no column "{wanted}" for the {name}. {nearest_header(wanted, known)}'
        for name, wanted in column_map.items()
        if wanted and not any(find_header(wanted, headers) for headers in tables)
    ]


def unused_headers(headers: Sequence[str], columns: Mapping[str, Column]) -> list[str]:
    used = {column.index for column in columns.values()}
    return [header for at, header in enumerate(headers) if at not in used]


def listing(names: Sequence[str], most: int = 12) -> str:
    """Names for a message.

    >>> listing(["a", "b", "c"], 2)
    '"a", "b" and 1 more'
    """
    shown = ", ".join(f'"{name[:60]}"' for name in names[:most]) or "none"
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown


def nearest_header(wanted: str, headers: Sequence[str]) -> str:
    """The remedy for a header that is absent."""
    names = {split_header(header)[0].lower(): header for header in headers}
    if close := get_close_matches(split_header(wanted)[0].lower(), names, 1):
        return f'Did you mean "{names[close[0]]}"?'
    return f"The columns are {listing(headers)}."
