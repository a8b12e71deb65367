"""The faults and warnings of one table, gathered so that the user sees them all at once."""

from collections.abc import Callable, Collection
from difflib import get_close_matches

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.errors import Fault
from centricomp_fit.ingest.headers import listing
from centricomp_fit.ingest.quantities import is_known_name, split_header
from centricomp_fit.ingest.table import Table

LISTED = 1000  # rows named for one kind of fault in one column


class Findings:
    """`bad` marks the rows that have a fault. A fault in `fatal` is the whole table's."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.notes: list[str] = []
        self.fatal: list[Fault] = []
        self.faults: list[Fault] = table.faults[:LISTED]
        self.bad: Array = np.isin(table.rows, [fault.row or 0 for fault in table.faults])
        self.misaligned: Array = self.bad.copy()

    def refuse(self, message: str, column: str | None = None) -> None:
        """The curves of a file share their axes and so their faults, which are then told once."""
        self.fatal.append(
            Fault(message, self.table.file if self.table.is_curve else self.table.place, column=column)
        )

    def warn(self, message: str) -> None:
        self.notes.append(f"{self.table.file}: {message}")

    def warn_unused(self, headers: list[str], quantities: Collection[str]) -> None:
        """Name the columns that nothing reads, since one may be a misspelt quantity."""
        if headers:
            names = (split_header(h)[0].lower() for h in headers[:12] if not is_known_name(h))
            close = [match for name in names for match in get_close_matches(name, quantities, 1, 0.8)]
            hint = (
                f'Is one meant as "{close[0]}"?' if close else "To use one, name its quantity with --column."
            )
            self.warn(f"these columns were not used: {listing(headers)}. {hint}")

    def flag(self, wrong: Array, column: str | None, describe: Callable[[int], str]) -> None:
        """Record a fault in each row where `wrong` holds. `describe` gets the row's position."""
        positions = np.flatnonzero(wrong & ~self.misaligned)
        self.bad[positions] = True
        place, rows = self.table.place, self.table.rows
        self.faults += [
            Fault(describe(at), place, int(rows[at]), column) for at in positions[:LISTED].tolist()
        ]
        if len(positions) > LISTED:
            rest = f"{len(positions) - LISTED} more rows, from here on, have the same fault."
            self.faults.append(Fault(rest, place, int(rows[positions[LISTED]]), column))

    def all_faults(self) -> list[Fault]:
        return self.fatal + sorted(self.faults, key=lambda fault: fault.row or 0)
