"""Finding the header that a user names, and naming headers in messages."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from centricomp_fit.ingest.shared.quantities import key_of, split_header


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
