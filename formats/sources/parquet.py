"""Parquet files through pyarrow if it is installed."""

from typing import Any

from edgebias._checks import check_size
from edgebias._errors import InputError
from edgebias._formats.options import ReadOptions
from edgebias._formats.sources.decoding import check_unpacked
from edgebias._formats.sources.frames import from_frame
from edgebias._formats.sources.table import Table

_BYTES_A_VALUE = 8


def read(source: str, content: bytes, options: ReadOptions) -> Table:
    """Read the file as the DataFrame that it holds."""
    return from_frame(_read_frame(source, content), options, source)


def _read_frame(source: str, content: bytes) -> Any:
    """Return the file's table as a DataFrame, if it is within the limits."""
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise InputError(
            f"{source}: reading Parquet needs pyarrow. Install it with: pip install pyarrow"
        ) from None
    try:
        metadata = parquet.read_metadata(pyarrow.BufferReader(content))
        check_size(0, metadata.num_rows, source)
        check_unpacked(source, _unpacked_size(metadata), len(content))
        # As a dictionary, a long text that stands in many rows is held once.
        texts = [
            column.path
            for column in metadata.schema
            if column.physical_type == "BYTE_ARRAY" and column.path == column.name  # not nested
        ]
        file = parquet.ParquetFile(pyarrow.BufferReader(content), read_dictionary=texts)
        # A thread of pyarrow that outlives an error can abort the process.
        return file.read(use_threads=False).to_pandas(integer_object_nulls=True, use_threads=False)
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
