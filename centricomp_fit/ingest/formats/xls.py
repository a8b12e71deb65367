"""What the workbook reader does not tell of an xls file: how far its sheets reach, and their error cells.

The file is a compound file ([MS-CFB]) with one stream of records ([MS-XLS]). Damage raises `ValueError`,
`LookupError` or `struct.error`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from struct import unpack_from

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.ingest.shared import limits

SIGNATURE = b"\xd0\xcf\x11\xe0"
_LAST_SECTOR = 0xFFFFFFFA  # higher numbers end a chain
_SHORT_SECTOR, _SHORT_STREAM, _ENTRY = 64, 4096, 128
_BEGIN, _END, _PASSWORD, _SHEET, _DIMENSIONS = 0x0809, 0x000A, 0x002F, 0x0085, 0x0200
_FORMULA, _BOOLEAN_OR_ERROR, _SEVERAL_NUMBERS = 0x0006, 0x0205, 0x00BD
_VALUES = {_FORMULA, _BOOLEAN_OR_ERROR, _SEVERAL_NUMBERS, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x027E}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


@dataclass
class Sheet(limits.Extent):
    errors: dict[tuple[int, int], str] = field(default_factory=dict)  # by row and column, counted from 0


def survey(raw: bytes, file: str) -> list[Sheet]:
    """Each sheet, in the workbook's order."""
    stream, starts = _workbook_stream(raw), []
    for kind, record in _records(stream, 0):
        if kind == _PASSWORD:
            raise ValueError("the records are encrypted")
        if kind == _SHEET:
            starts.append(unpack_from("<I", record)[0])
    limits.check_limit(len(starts), limits.TABLES, "sheets", file)
    if len(set(starts)) < len(starts):
        raise ValueError("sheets share their records")
    return [_sheet(stream, start) for start in starts]


def _sheet(stream: bytes, start: int) -> Sheet:
    found = Sheet()
    for kind, record in _records(stream, start):
        if kind == _DIMENSIONS and len(record) == 14 and unpack_from("<I", record, 4)[0] > 65536:
            raise ValueError("more rows than the format has")
        if kind in _VALUES:
            row, column = unpack_from("<HH", record)
            count = (len(record) - 6) // 6 if kind == _SEVERAL_NUMBERS else 1
            found.add(row + 1, column + count, count)
            if kind == _BOOLEAN_OR_ERROR and record[7]:
                found.errors[row, column] = _ERRORS.get(record[6], "#ERROR!")
            elif kind == _FORMULA and record[6] == 2 and record[12:14] == b"\xff\xff":
                found.errors[row, column] = _ERRORS.get(record[8], "#ERROR!")
    return found


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of one sheet or of the workbook's own part, without those of the charts inside it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if kind == _END and depth <= 0:
            return
        if depth <= 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(raw: bytes) -> bytes:
    size = {9: 512, 12: 4096}[unpack_from("<H", raw, 30)[0]]
    directory, _, _, short_table, _, extension = unpack_from("<6I", raw, 48)
    sectors = memoryview(raw)[size:]
    table = _sector_table(sectors, size, list(unpack_from("<109I", raw, 76)), extension)
    entries = _chain(sectors, size, table, directory)
    streams = _top_level(entries)
    start, length = streams.get("workbook") or streams["book"]
    if length >= _SHORT_STREAM:
        return _chain(sectors, size, table, start)[:length]
    short_sectors = memoryview(_chain(sectors, size, table, unpack_from("<I", entries, 116)[0]))
    links = np.frombuffer(_chain(sectors, size, table, short_table), "<u4")
    return _chain(short_sectors, _SHORT_SECTOR, links, start)[:length]


def _top_level(entries: bytes) -> dict[str, tuple[int, ...]]:
    """The first sector and the length of each stream, but for those of embedded documents."""
    streams, seen, waiting = {}, set(), list(unpack_from("<I", entries, 76))
    while waiting:
        if (number := waiting.pop()) < _LAST_SECTOR and number not in seen:
            seen.add(number)
            entry = entries[number * _ENTRY : (number + 1) * _ENTRY]
            name = entry[:64].decode("utf-16-le", "replace").partition("\x00")[0]
            streams[name.lower()] = unpack_from("<II", entry, 116)
            waiting += unpack_from("<II", entry, 68)  # its two siblings in the tree
    return streams


def _sector_table(sectors: memoryview, size: int, parts: list[int], extension: int) -> Array:
    """Each sector's successor. The table's own sectors are listed in the header, and then in a chain."""
    most = len(sectors) // size + 1
    while extension < _LAST_SECTOR and len(parts) < most:
        *more, extension = unpack_from(f"<{size // 4}I", sectors, extension * size)
        parts += more
    return np.frombuffer(b"".join(sectors[at * size : (at + 1) * size] for at in parts[:most]), "<u4")


def _chain(sectors: memoryview, size: int, table: Array, at: int) -> bytes:
    parts: list[memoryview] = []
    while at < _LAST_SECTOR:
        if len(parts) * size > len(sectors):
            raise ValueError("the sectors form a loop")
        parts.append(sectors[at * size : (at + 1) * size])
        at = int(table[at])
    return b"".join(parts)
