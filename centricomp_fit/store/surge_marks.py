"""Surge marks given after ingest. They lie over a dataset's own `surge` column, which never changes."""

from collections.abc import Collection, Sequence

import pandas as pd

from centricomp_fit.results.data import SurgeEntry
from centricomp_fit.store.database import Connection, add_surge_marks, has_surge_marks

MARK = "surge_mark"  # the column of the marks that overrule a dataset's own. It is absent where none does


def history(connection: Connection, dataset: int) -> list[SurgeEntry]:
    if not has_surge_marks(connection):
        return []
    query = 'SELECT "rows", surge, reason, "time" FROM surge_marks WHERE dataset = ? ORDER BY id'
    return [
        SurgeEntry(rows=rows, surge=surge, reason=reason, time=time)
        for rows, surge, reason, time in connection.execute(query, [dataset]).fetchall()
    ]


def append(connection: Connection, dataset: int, entry: SurgeEntry) -> None:
    if not has_surge_marks(connection):
        add_surge_marks(connection)
    connection.execute(
        "INSERT INTO surge_marks SELECT count(*) + 1, ?, ?, ?, ?, ? FROM surge_marks",
        [dataset, entry["rows"], entry["surge"], entry["reason"], entry["time"]],
    )


def latest(entries: Sequence[SurgeEntry]) -> tuple[set[int], set[int]]:
    """The rows that were last marked, and those last unmarked."""
    state = {row: entry["surge"] for entry in entries for row in entry["rows"]}
    marked = {row for row, surge in state.items() if surge}
    return marked, state.keys() - marked


def with_marks(rows: pd.DataFrame, marked: Collection[int], unmarked: Collection[int]) -> pd.DataFrame:
    """The rows with these marks and no others. One that only repeats the dataset's own counts for nothing."""
    rows = rows.drop(columns=MARK, errors="ignore")
    own = _own(rows)
    overruled = rows["row"].isin(marked) & ~own | rows["row"].isin(unmarked) & own
    return rows.assign(**{MARK: (~own).astype("boolean").where(overruled)}) if overruled.any() else rows


def marks_of(rows: pd.DataFrame) -> tuple[list[int], list[int]]:
    """The rows that marks have made surge readings, and those that they have made ordinary ones."""
    if MARK not in rows:
        return [], []
    changed = rows.dropna(subset=MARK)
    return changed["row"][changed[MARK]].tolist(), changed["row"][~changed[MARK]].tolist()


def applied(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with `surge` as it now stands. They no longer match their hash."""
    if MARK not in rows:
        return rows
    return rows.assign(surge=_own(rows) ^ rows[MARK].notna()).drop(columns=MARK)


def _own(rows: pd.DataFrame) -> pd.Series:
    return rows["surge"].astype(bool) if "surge" in rows else pd.Series(False, rows.index)
