"""How a data file is read. Nothing is stored."""

from pathlib import Path

from centricomp_fit.correlations.slots import find_slot
from centricomp_fit.ingest.data_file import read_file
from centricomp_fit.ingest.meaning.column_map import load_column_map
from centricomp_fit.ingest.meaning.targets import vocabulary_of
from centricomp_fit.ingest.options import ColumnSource, Options
from centricomp_fit.ingest.preview import preview_file
from centricomp_fit.results.data import Preview


def preview(
    file: str | Path,
    correlation: str | None,
    columns: ColumnSource,
    decimal: str | None,
    encoding: str | None,
) -> Preview:
    guessed: list[str] = []
    slot = find_slot(correlation) if correlation else None
    options = Options(load_column_map(columns, vocabulary_of(slot), guessed))
    read = read_file(Path(file), options.columns.values(), encoding=encoding, decimal=decimal)
    shown = preview_file(read, slot, options)
    return shown | {"warnings": guessed + shown["warnings"]}
