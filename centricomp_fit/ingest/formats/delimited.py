"""Text with any separator, split into cells."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from centricomp_fit.errors import InputError
from centricomp_fit.ingest.formats import labview
from centricomp_fit.ingest.formats.separators import JOINING_SIGNS, find_separator, holds_a_row, words
from centricomp_fit.ingest.shared.accounting import Role
from centricomp_fit.ingest.shared.limits import LINE_CHARACTERS, ROWS, check_limit
from centricomp_fit.ingest.shared.numbers import is_number
from centricomp_fit.ingest.shared.quantities import is_known_name, key_of, split_header
from centricomp_fit.ingest.shared.table import Grid, Line, Lines, in_chunks, make_grid

_DECLARED = re.compile(r'"?sep=(.)"?[,;]*\n', re.IGNORECASE)
_LABVIEW = re.compile(rf"{labview.SIGNATURE}([\t,])")
_NIST_HEADER = re.compile(r"^Data:(?=[ \t]+y(?:[ \t]+x\d*)+[ \t]*$)", re.MULTILINE)
_WHOLLY_QUOTED = re.compile(r'^"((?:[^"\n]++|"")*+)"[,; \t]*$', re.MULTILINE)
_SAMPLE_CHARACTERS, _SAMPLE_LINES = 100_000, 200


def split_text(text: str, file: str, names: Sequence[str] = ()) -> Grid:
    """`names` are headers that the user asks for. Spaces do not part them."""
    check_limit(text.count("\n"), ROWS + 1000, "rows", file)
    separator, unread = None, []
    if declared := _DECLARED.match(text):
        separator, text, unread = declared[1], text[declared.end() - 1 :], [(Role.SETTING, np.array([1]))]
    elif nist := _NIST_HEADER.search(text, 0, _SAMPLE_CHARACTERS):
        above = text[: nist.start()].split("\n")
        unread = [(Role.ABOVE, np.flatnonzero([bool(line.strip()) for line in above]) + 1)]
        separator, text = " ", "\n" * (len(above) - 1) + text[nist.end() :]
    elif log := _LABVIEW.match(text):
        separator = log[1]
    text = _unquoted(text, file)
    separator = separator or find_separator(_sample(text, file))
    # Arrow splits fast but knows no quotes or brackets, so it takes over after the last of them.
    last = max(_SAMPLE_CHARACTERS, *map(text.rfind, JOINING_SIGNS if separator == " " else '"'))
    plain = text.find("\n", last) + 1 or len(text)
    lines = _lines(text[:plain], file)
    head = in_chunks(_spaced_lines(lines, names) if separator == " " else _records(lines, separator, file))
    rest = (_split_plain(block, separator) for block in _blocks(text, plain, file))
    grid = make_grid(chain(head, rest), file, separator=separator)
    return replace(grid, unread=[*grid.unread, *unread])


def _sample(text: str, file: str) -> list[str]:
    lines = (line[:2000] for line in _lines(text, file) if line.strip() and not line.lstrip().startswith("#"))
    return list(islice(lines, _SAMPLE_LINES))


def _unquoted(text: str, file: str) -> str:
    """A spreadsheet that opened a file as one column saves each line as one cell, in quotes."""
    quoted = (_WHOLLY_QUOTED.match(line) for line in _sample(text, file))
    if not any(match and holds_a_row(match[1].replace('""', '"')) for match in quoted):
        return text
    return _WHOLLY_QUOTED.sub(lambda match: match[1].replace('""', '"'), text)


def _blocks(text: str, start: int, file: str) -> Iterator[list[str]]:
    while start < len(text):
        stop = text.find("\n", start + _SAMPLE_CHARACTERS) + 1 or len(text)
        lines = text[start:stop].removesuffix("\n").split("\n")
        check_limit(max(map(len, lines)), LINE_CHARACTERS, "characters in a line", file)
        yield lines
        start = stop


def _lines(text: str, file: str) -> Iterator[str]:
    return chain.from_iterable(_blocks(text, 0, file))


def _split_plain(block: list[str], separator: str) -> Lines:
    lines = pa.array(block, pa.string())
    if separator == " ":
        return pc.utf8_split_whitespace(pc.utf8_trim_whitespace(lines))
    return pc.split_pattern(lines, separator)


def _records(lines: Iterator[str], separator: str, file: str) -> Iterator[list[str]]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for record in reader:
            if reader.line_num > done + 1 and _swallows_rows(record, separator):
                raise csv.Error
            done = reader.line_num
            yield record
    except csv.Error as error:
        raise InputError(
            "a quotation mark opens here and is not closed, or a cell is far too long. Correct that line.",
            file=file,
            row=done + 1,
        ) from error


def _swallows_rows(record: list[str], separator: str) -> bool:
    inner = (line for cell in record for line in cell.split("\n")[1:])
    return any(sum(is_number(cell.strip()) for cell in line.split(separator)) > 1 for line in inner)


def _heading(line: str, width: int, wanted: Collection[str]) -> Line:
    """A line above the numbers. Names with spaces are told apart by wider gaps, or by being known."""

    def is_name(parts: Line) -> bool:
        return is_known_name(name := " ".join(parts)) or key_of(split_header(name)[0]) in wanted

    cells = words(line)
    if len(cells) <= width or len(cells) > 100:
        return cells
    rest, names = list(cells), []
    while rest:
        count = max((n for n in range(2, min(len(rest), 5) + 1) if is_name(rest[:n])), default=1)
        names.append(" ".join(rest[:count]))
        del rest[:count]
    wide = re.split(r"\s{2,}|\t", re.sub(r"^#+\s*", "#", line.strip()))
    return next((parted for parted in (wide, names) if len(parted) == width), cells)


def _spaced_lines(lines: Iterator[str], names: Sequence[str]) -> Iterator[Line]:
    """Split at white space. The usual line of numbers says how many headers there are."""
    held = list(islice(lines, _SAMPLE_LINES))
    split = list(map(words, held))
    numbers = [sum(map(is_number, line)) for line in split]
    rows = [at for at, line in enumerate(split) if numbers[at] * 2 > len(line) > 1]
    if rows := [at for at in rows if numbers[at] == len(split[at])] or rows:
        width = Counter(len(split[at]) for at in reversed(rows)).most_common(1)[0][0]
        wanted = {key_of(split_header(name)[0]) for name in names}
        for at in range(rows[-1]):
            if at < rows[0] or not numbers[at]:
                split[at] = _heading(held[at], width, wanted)
    return chain(split, map(words, lines))
