"""The product's own errors. The CLI and the service show these without a traceback."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

FAULTS_SHOWN = 200


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input: where it is, and a message that says what to do.

    `count` is the number of rows that it stands for, from `row` on.
    """

    message: str
    file: str | None = None
    row: int | None = None
    column: str | None = None
    count: int = 1

    def __str__(self) -> str:
        row = None if self.row is None else f"row {self.row}"
        column = None if self.column is None else f'"{self.column}"'
        place = ", ".join(part for part in (self.file, row, column) if part)
        return f"{place}: {self.message}" if place else self.message


def fault_lines(faults: Sequence[Fault], most: int = FAULTS_SHOWN) -> list[str]:
    """The first faults, and the count of the others."""
    rest = sum(fault.count for fault in faults[most:])
    return [str(fault) for fault in faults[:most]] + ([f"... and {rest} more faults."] if rest else [])


class InputError(ValueError):
    """Bad input. `faults` holds everything that was found wrong. The exit status is 2."""

    def __init__(
        self,
        problem: str | Iterable[Fault],
        *,
        file: object = None,
        row: int | None = None,
        column: str | None = None,
    ) -> None:
        name = None if file is None else str(file)
        self.faults = [Fault(problem, name, row, column)] if isinstance(problem, str) else list(problem)
        super().__init__("\n".join(fault_lines(self.faults)))


class NotFoundError(InputError):
    """A family, version, dataset or report that does not exist."""


class NewerFormatError(InputError):
    """A file that a later release wrote."""


class StorageError(OSError):
    """The workspace cannot be read or written: full, read-only, locked or damaged. The exit status is 1."""


def suggest(name: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown name.

    >>> suggest("blads", ["blades", "splitters"])
    'Did you mean "blades"?'
    """
    known = list(choices)
    if close := get_close_matches(name.lower(), known, n=1):
        return f'Did you mean "{close[0]}"?'
    return f"Use one of: {', '.join(known)}." if known else "There is none yet."
