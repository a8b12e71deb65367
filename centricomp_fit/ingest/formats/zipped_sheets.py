"""What the workbook reader does not tell of xlsx and ods: how far the sheets reach, and their errors."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import IO

from centricomp_fit.errors import InputError
from centricomp_fit.ingest.shared import limits
from centricomp_fit.ingest.shared.limits import Extent, check_limit

_CHUNK_BYTES = 4_000_000
_ODS_CONTENT = "content.xml"
_CELL_WITH_VALUE = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]{1,7})(\d{1,10})["'][^>]*(?<!/)>""")
_ERROR_SIGNS = (b't="e"', b"t='e'", b'type="error"')
_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(?=["'])""")
_ODS_ERROR = re.compile(rb'<table:table-cell\s[^<>]*?value-type="error"[^<>]*>')
_ODS_VALUE = re.compile(rb'\s(?:office|calcext):[\w-]*value[\w-]*="[^"]*"')
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>")
_ODS_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d{1,18})""")


def surveyed(raw: bytes, file: str) -> bytes:
    """The workbook, if it is within the limits, with its error cells turned into their text."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        members = archive.infolist()
        check_limit(len(members), limits.ARCHIVE_MEMBERS, "files in an archive", file)
        check_limit(sum(m.file_size for m in members), limits.UNPACKED_BYTES, "bytes when unpacked", file)
        if "xl/workbook.bin" in archive.namelist():
            raise InputError("this is a binary workbook (xlsb). Save it as xlsx.", file=file)
        extents, has_errors = [], False
        for member in members:
            extents.append(extent := Extent())
            with archive.open(member) as stream:
                is_ods = member.filename == _ODS_CONTENT
                for chunk in [stream.read()] if is_ods else _chunks(stream):
                    has_errors = has_errors or any(sign in chunk for sign in _ERROR_SIGNS)
                    if is_ods:
                        extents += _ods_extents(chunk)
                    else:
                        _extend(extent, chunk)
        limits.check_sheets(extents, file)
        return _with_errors_as_text(archive) if has_errors else raw


def _chunks(stream: IO[bytes]) -> Iterator[bytes]:
    """Parts that cut no tag of a cell in two."""
    tail = b""
    while chunk := stream.read(_CHUNK_BYTES):
        chunk = tail + chunk
        cut = found if (found := chunk.rfind(b"<", -_CHUNK_BYTES)) > 0 else len(chunk)
        yield chunk[:cut]
        tail = chunk[cut:]
    yield tail


def _extend(extent: Extent, chunk: bytes) -> None:
    if found := _CELL_WITH_VALUE.findall(chunk):
        letters, numbers = map(set, zip(*found, strict=True))
        extent.add(max(map(int, numbers)), max(map(_column_number, letters)), len(found))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters.upper())))


def _ods_extents(content: bytes) -> list[Extent]:
    extents, row, column, height = [Extent()], 0, 0, 1
    for part in _ODS_PART.finditer(content):
        attributes = part[2] or b""
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
        if part[1] == b"table":
            extents.append(Extent())
            row = 0
        elif part[1] == b"table-row":
            row, column, height = row + repeat, 0, repeat
        else:
            column += repeat
            if b"value" in attributes:
                extents[-1].add(row, column, height * repeat)
    return extents


def _with_errors_as_text(archive: zipfile.ZipFile) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in dict.fromkeys(archive.namelist()):
            with archive.open(name) as source, copy.open(name, "w") as target:
                for chunk in _chunks(source):
                    is_ods = name == _ODS_CONTENT
                    target.write(
                        _ODS_ERROR.sub(_as_text, chunk) if is_ods else _XLSX_ERROR.sub(rb"\1str", chunk)
                    )
    return packed.getvalue()


def _as_text(tag: re.Match[bytes]) -> bytes:
    """Without a value of its own, a cell is read as the text that it shows."""
    return _ODS_VALUE.sub(b"", tag[0]).replace(b"table-cell", b'table-cell office:value-type="string"', 1)
