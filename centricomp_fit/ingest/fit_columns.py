"""Named columns of any table, as they are written: the input of a stand-alone fit."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.errors import Fault, InputError
from centricomp_fit.ingest.checks import schemas
from centricomp_fit.ingest.conversion.to_si import Values, read_numbers, texts
from centricomp_fit.ingest.data_file import read_file
from centricomp_fit.ingest.layout.curves import shared_x_notes, split_curves
from centricomp_fit.ingest.meaning import axes
from centricomp_fit.ingest.meaning.matching import Column
from centricomp_fit.ingest.shared.findings import Findings
from centricomp_fit.ingest.shared.lookup import find_header, listing, nearest_header
from centricomp_fit.ingest.shared.numbers import table_mark
from centricomp_fit.ingest.shared.quantities import Quantity
from centricomp_fit.ingest.shared.table import Table


def read_columns(
    file: str | Path,
    names: Sequence[str],
    *,
    group: str | None = None,
    table: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    warnings: list[str] | None = None,
) -> dict[str, Array]:
    """The numbers under each name, in the file's own units, and the text under `group`.

    The curves of a digitiser's export are joined, under x, y and curve. `table` picks one sheet or curve.
    What was skipped or assumed is added to `warnings`.
    """
    wanted = [*names, *([group] if group else [])]
    read = read_file(Path(file), wanted, encoding=encoding, decimal=decimal)
    tables = _choose(read.tables, wanted, table)
    found = [Findings(one) for one in tables]
    parts = [_numbers(findings, names) for findings in found]
    if faults := [fault for findings in found for fault in findings.all_faults()]:
        raise InputError(faults)
    if warnings is not None:
        notes = read.notes + [note for findings in found for note in findings.notes]
        if tables[0].is_curve:
            notes += shared_x_notes([curve for one in read.tables for curve in split_curves(one)])
        warnings += dict.fromkeys(notes)
    columns = {name: np.concatenate([part[name] for part in parts]) for name in names}
    if group and group not in columns:
        columns[group] = np.concatenate([texts(one, find_header(group, one.headers)[0]) for one in tables])
    return columns


def _choose(tables: list[Table], wanted: list[str], name: str | None) -> list[Table]:
    curves = [
        axes.with_column(c, "curve", c.name or "") for t in tables for c in split_curves(t) if c.is_curve
    ]
    by_name = [axes.with_axes(curve, None, curve.name) for curve in curves if curve.name in wanted]
    file = tables[0].file
    for candidates in ([t for t in tables if not t.is_curve], curves, by_name):
        candidates = [one for one in candidates if len(one) and name in (None, one.name)]
        matching = [one for one in candidates if all(find_header(header, one.headers) for header in wanted)]
        if len(matching) > 1 and not matching[0].is_curve:
            sheets = listing([str(one.name) for one in matching])
            raise InputError(
                f"the sheets {sheets} all have these columns. Choose one with --table.", file=file
            )
        if matching:
            return matching
    if name is not None and name not in (names := [one.name or "" for one in tables + curves]):
        raise InputError(f'there is no sheet or curve "{name}". It has {listing(names)}.', file=file)
    headers = max((t.headers for t in tables), key=lambda h: sum(bool(find_header(w, h)) for w in wanted))
    absent = [header for header in wanted if not find_header(header, headers)]
    faults = [
        Fault(f'there is no column "{header}". {nearest_header(header, headers)}', file) for header in absent
    ]
    raise InputError(
        faults or [Fault("there are no rows of numbers. Check that this is the right file.", file)]
    )


def _numbers(findings: Findings, names: Sequence[str]) -> dict[str, Array]:
    table, values = findings.table, Values({})
    mark = table_mark(table)
    for name in names:
        index, *others = find_header(name, table.headers)
        if others:
            findings.refuse(
                f'several columns have this header. Name one by number, as "column {index + 1}".', name
            )
        numbers = read_numbers(findings, index, mark)
        values.columns[name] = Column(Quantity(name, "", low=-np.inf), index, table.headers[index], None)
        values.si[name], values.unreadable[name] = numbers.values, numbers.unreadable
    schemas.check(findings, values, schemas.bound_rules(values, required=names))
    return values.si
