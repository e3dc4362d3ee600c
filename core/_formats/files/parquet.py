"""Parquet files with one edge a row, through pyarrow if it is installed."""

import io
from typing import Any

from edgebias._checks import check_size
from edgebias._errors import InputError
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.objects.frames import from_frame
from edgebias._formats.options import ReadOptions
from edgebias._formats.text.decoding import check_unpacked

_BYTES_A_VALUE = 8


def read(source: str, content: bytes, options: ReadOptions) -> EdgeList:
    """Read the file as the DataFrame that it holds."""
    return from_frame(read_frame(source, content), options, source)


def read_frame(source: str, content: bytes) -> Any:
    """Return the file's table as a DataFrame, if it is within the limits."""
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise InputError(
            f"{source}: reading Parquet needs pyarrow. Install it with: pip install pyarrow"
        ) from None
    try:
        metadata = parquet.read_metadata(io.BytesIO(content))
        check_size(0, metadata.num_rows, source)
        check_unpacked(source, _unpacked_size(metadata), len(content))
        # As a dictionary, a long text that stands in many rows is held once.
        paths = [column.path for column in metadata.schema if column.physical_type == "BYTE_ARRAY"]
        table = parquet.ParquetFile(io.BytesIO(content), read_dictionary=paths).read()
        return table.to_pandas(integer_object_nulls=True)
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(
            f"{source} is damaged, or is no Parquet file ({str(error)[:80]}). Write it again, or "
            "save it as .csv."
        ) from None


def _unpacked_size(metadata: Any) -> int:
    """Estimate the bytes in memory. The file's own figure counts a repeated value once."""
    size = 0
    for group in map(metadata.row_group, range(metadata.num_row_groups)):
        for chunk in map(group.column, range(group.num_columns)):
            size += max(chunk.total_uncompressed_size, _BYTES_A_VALUE * chunk.num_values)
    return size
