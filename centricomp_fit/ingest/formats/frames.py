"""Tables whose columns have types: Parquet files and DataFrames."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from centricomp_fit.errors import InputError
from centricomp_fit.ingest.shared import limits
from centricomp_fit.ingest.shared.accounting import Account
from centricomp_fit.ingest.shared.table import Cells, Table, trimmed


def read_parquet(raw: bytes, file: str) -> Table:
    from pyarrow import parquet

    try:
        metadata = parquet.read_metadata(pa.BufferReader(raw))
        limits.check_shape(metadata.num_rows, metadata.num_columns, file)
        size = sum(metadata.row_group(at).total_byte_size for at in range(metadata.num_row_groups))
        limits.check_limit(size, limits.UNPACKED_BYTES, "bytes when unpacked", file)
        schema = metadata.schema.to_arrow_schema()
        names = [
            f.name for f in schema if not pa.types.is_nested(f.type) and not f.name.startswith("__index")
        ]
        content = parquet.ParquetFile(pa.BufferReader(raw), read_dictionary=names).read(names)
        content.validate(full=True)
        limits.check_limit(
            sum(map(_text_bytes, content.columns)), limits.UNPACKED_BYTES, "bytes when unpacked", file
        )
        columns = [_cells(column) for column in content.columns]
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, LookupError) as error:
        raise InputError("the Parquet file is damaged. Write it again.", file=file) from error
    headers = [name.strip() for name in content.column_names]
    return _table(file, headers, columns, content.num_rows)


def frame_table(frame: Any) -> Table:
    """A DataFrame, with its rows counted from 1."""
    columns = [
        pa.array(column.to_numpy(float, na_value=np.nan), from_pandas=True)
        if column.dtype.kind in "fiu"
        else _cells(pa.chunked_array([pa.array(column.astype("str"))]))
        for _, column in frame.items()
    ]
    return _table("the table", list(map(str, frame.columns)), columns, len(frame))


def _table(file: str, headers: list[str], columns: list[Cells], count: int) -> Table:
    rows = np.arange(count) + 1
    return Table(file, None, headers, columns, rows, Account.uniform(file, rows))


def _text_bytes(column: Any) -> int:
    """The size of a column of text once its repeated values are written out."""
    chunks = [chunk for chunk in column.chunks if pa.types.is_dictionary(chunk.type)]
    return sum(pc.sum(pc.binary_length(c.dictionary).take(c.indices)).as_py() or 0 for c in chunks)


def _cells(column: Any) -> Cells:
    if pa.types.is_float64(column.type) or pa.types.is_integer(column.type):
        return column.cast(pa.float64(), safe=False).combine_chunks()
    return trimmed(column.cast(pa.string()).combine_chunks())
