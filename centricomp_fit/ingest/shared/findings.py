"""The faults and warnings of one table, gathered so that the user sees them all at once."""

from collections.abc import Callable, Collection
from difflib import get_close_matches

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.errors import Fault
from centricomp_fit.ingest.shared.lookup import listing
from centricomp_fit.ingest.shared.quantities import is_known_name, split_header
from centricomp_fit.ingest.shared.table import Table, is_filled

LISTED = 1000  # rows named for one kind of fault in one column
_WHOLE_SHARE, _WHOLE_ROWS = 0.9, 3  # from these on, a fault is the whole column's


def row_faults(
    place: str, rows: Array, column: str | None, describe: Callable[[int], str], among: int | None = None
) -> list[Fault]:
    """One kind of fault in these rows. `describe` gets a position in `rows`.

    It is told once if nearly all of the `among` rows that could have it do.
    """
    count = len(rows)
    if among and count >= max(_WHOLE_ROWS, _WHOLE_SHARE * among):
        share = f"All {count:,}" if count == among else f"{count:,} of the {among:,}"
        what = "values of the column" if column else "rows"
        return [Fault(f"{describe(0)} {share} {what} have this fault.", place, int(rows[0]), column, count)]
    faults = [Fault(describe(at), place, row, column) for at, row in enumerate(rows[:LISTED].tolist())]
    if (rest := count - LISTED) > 0:
        message = f"{rest} more rows, from here on, have the same fault."
        faults.append(Fault(message, place, int(rows[LISTED]), column, rest))
    return faults


class Findings:
    """`bad` marks the rows that have a fault. A fault in `fatal` is the whole table's."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.notes: list[str] = []
        self.given: set[str] = set()  # the quantities that readings came with
        self.fatal: list[Fault] = []
        self.of_columns: list[Fault] = []
        self.faults: list[Fault] = list(table.faults)
        self.bad: Array = np.isin(table.rows, table.misaligned)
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

    def flag(self, wrong: Array, column: int | None, describe: Callable[[int], str]) -> None:
        """Record a fault in each row where `wrong` holds. `describe` gets the row's position."""
        table, positions = self.table, np.flatnonzero(wrong & ~self.misaligned)
        if not len(positions):
            return
        self.bad[positions] = True
        among = ~self.misaligned
        if column is not None:
            among &= is_filled(table.columns[column]) | wrong
        header = None if column is None else table.headers[column]
        faults = row_faults(
            table.place, table.rows[positions], header, lambda at: describe(positions[at]), int(among.sum())
        )
        (self.faults if faults[0].count == 1 else self.of_columns).extend(faults)

    def all_faults(self) -> list[Fault]:
        """Those of the table and of whole columns come first, so that single rows cannot bury them."""
        return self.fatal + self.of_columns + sorted(self.faults, key=lambda fault: fault.row or 0)
