"""The product's own errors. The CLI and the service show these without a traceback."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

FAULTS_SHOWN = 200


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input: where it is, and a message that says what to do."""

    message: str
    file: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        row = None if self.row is None else f"row {self.row}"
        column = None if self.column is None else f'"{self.column}"'
        place = ", ".join(part for part in (self.file, row, column) if part)
        return f"{place}: {self.message}" if place else self.message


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
        lines = [str(fault) for fault in self.faults[:FAULTS_SHOWN]]
        if len(self.faults) > FAULTS_SHOWN:
            lines.append(f"... and {len(self.faults) - FAULTS_SHOWN} more faults.")
        super().__init__("\n".join(lines))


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
