"""Text with any separator, split into cells."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

import pyarrow as pa
import pyarrow.compute as pc

from centricomp_fit.errors import InputError
from centricomp_fit.ingest.limits import LINE_CHARACTERS, ROWS, check_limit
from centricomp_fit.ingest.numbers import is_number
from centricomp_fit.ingest.quantities import is_known_name
from centricomp_fit.ingest.table import Grid, Lines, in_chunks, make_grid

_DECLARED = re.compile(r'"?sep=(.)"?[,;]*\n', re.IGNORECASE)
_NIST_HEADER = re.compile(r"^Data:(?=[ \t]+y(?:[ \t]+x\d*)+[ \t]*$)", re.MULTILINE)
# A word, with the unit in brackets that follows it and the comment sign before it.
_WORD = re.compile(r'"([^"]*)"|((?:#+ *)?(?:[^\s\[(]|\s*\[[^\]]*\]|\s*\([^)]*\)|[\[(])+)')
_JOINING_SIGNS = '"[(#'
_SAMPLE_CHARACTERS = 100_000


def split_text(text: str, file: str) -> Grid:
    check_limit(text.count("\n"), ROWS + 1000, "rows", file)
    separator = None
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    elif nist := _NIST_HEADER.search(text, 0, _SAMPLE_CHARACTERS):
        separator, text = " ", "\n" * text.count("\n", 0, nist.start()) + text[nist.end() :]
    separator = separator or _separator(text, file)
    # Arrow splits fast but knows no quotes or brackets, so it takes over after the last of them.
    last = max(_SAMPLE_CHARACTERS, *map(text.rfind, _JOINING_SIGNS if separator == " " else '"'))
    plain = text.find("\n", last) + 1 or len(text)
    lines = _lines(text[:plain], file)
    head = in_chunks(_spaced_lines(lines) if separator == " " else _records(lines, separator, file))
    rest = (_split_plain(block, separator) for block in _blocks(text, plain, file))
    return make_grid(chain(head, rest), file, separator=separator)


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


def _words(line: str) -> list[str]:
    if len(line) < 5000 and any(sign in line for sign in _JOINING_SIGNS):
        return [quoted or bare for quoted, bare in _WORD.findall(line)]
    return line.split()


def _heading(line: str, width: int) -> list[str]:
    """A line above the numbers. Names with spaces are told apart by wider gaps, or by being known."""
    words = _words(line)
    if len(words) <= width or len(words) > 100:
        return words
    rest, names = list(words), []
    while rest:
        count = max(
            (n for n in range(2, min(len(rest), 5) + 1) if is_known_name(" ".join(rest[:n]))), default=1
        )
        names.append(" ".join(rest[:count]))
        del rest[:count]
    wide = re.split(r"\s{2,}|\t", re.sub(r"^#+\s*", "#", line.strip()))
    return next((cells for cells in (wide, names) if len(cells) == width), words)


def _spaced_lines(lines: Iterator[str]) -> Iterator[list[str]]:
    """Split at white space. The first line of numbers says how many headers there are."""
    held: list[str] = []
    for line in lines:
        words = _words(line)
        if (len(words) > 1 and all(map(is_number, words))) or len(held) > 200:
            for above in held:
                yield _heading(above, len(words))
            yield words
            yield from map(_words, lines)
            return
        held.append(line)
    yield from map(_words, held)


def _separator(text: str, file: str) -> str:
    """The separator that cuts the most lines into numbers."""
    lines = []
    for line in _lines(text, file):
        if line.strip() and not line.lstrip().startswith("#"):
            lines.append(line[:2000])
        if len(lines) == 200:
            break
    split = {separator: [_cells(line, separator) for line in lines] for separator in "\t;|, "}
    numbers = {s: [sum(map(is_number, cells)) if len(cells) > 1 else 0 for cells in split[s]] for s in split}
    cut = {separator: sum(map(bool, counts)) for separator, counts in numbers.items()}
    if not any(cut.values()):
        return max(",;\t", key=lambda separator: sum(line.count(separator) for line in lines))
    if not re.search("[, ;\t]", lines[0]) and all(re.fullmatch(r"[-+]?\d+,\d+", line) for line in lines[1:]):
        return ";"  # one column with decimal commas
    best = max("\t;|", key=cut.__getitem__)
    if cut[best] > max(cut.values()) / 2:
        if best == "\t" and sum(numbers[","]) > sum(numbers["\t"]) and ",\t" in lines[-1]:
            return ","
        return " " if best == "\t" and _tabs_only_align(split["\t"], split[" "]) else best

    def share(separator: str) -> float:
        filled = sum(bool(cell) for cells in split[separator] for cell in cells)
        return cut[separator] * sum(numbers[separator]) / max(filled, 1)

    return max(", ", key=share)


def _tabs_only_align(by_tabs: list[list[str]], by_spaces: list[list[str]]) -> bool:
    """Whether tabs stand in runs, or mixed with spaces, only to line up columns that have no empty cell."""
    filled = [[cell for cell in line if cell] for line in by_tabs]
    if filled[1:] == by_spaces[1:]:
        headed = not any(map(is_number, filled[0]))  # only a header can say that no cell is empty
        return headed and len(set(map(len, filled))) == 1 and any("" in line[:-1] for line in by_tabs[1:])
    cells = [cell for line in by_spaces[1:] for cell in line[1:]]
    return all(is_number(cell) and not re.fullmatch(r"\d{3}([.,]\d+)?", cell) for cell in cells)  # 12 000


def _cells(line: str, separator: str) -> list[str]:
    if separator != " ":
        with suppress(csv.Error):
            return [
                cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            ]
    return _words(line)
