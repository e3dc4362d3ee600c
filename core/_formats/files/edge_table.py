"""Edge lists in .csv, .tsv and .txt files."""

from dataclasses import replace
from itertools import islice

from edgebias._formats.edge_list import EdgeList
from edgebias._formats.files import matrix
from edgebias._formats.options import ReadOptions
from edgebias._formats.tables.bulk import read_in_bulk
from edgebias._formats.tables.matrix_layout import holds_matrix
from edgebias._formats.tables.non_edges import edges_among, without_comments, without_totals
from edgebias._formats.tables.row_by_row import read_row_by_row
from edgebias._formats.tables.table_layout import TableLayout, check_labels, find_layout
from edgebias._formats.text.rows import SAMPLE_ROWS, find_delimiter, split_rows

BULK_BYTES = 100_000  # from here on, pandas is faster than reading row by row


def read(source: str, content: bytes, options: ReadOptions) -> EdgeList:
    """Read a list of edges, or the matrix that the table turns out to be."""
    options = replace(options, delimiter=find_delimiter(source, content, options.delimiter))
    if is_matrix(source, content, options):
        return matrix.read(source, content, options)
    return read_edges(source, content, layout_of(source, content, options), options)


def is_matrix(source: str, content: bytes, options: ReadOptions) -> bool:
    """Tell whether a table is a matrix, by the options or else by its first rows."""
    if options.format in ("edges", "matrix") or options.ends is not None:
        return options.format == "matrix"
    delimiter = find_delimiter(source, content, options.delimiter)
    return holds_matrix(source, list(islice(split_rows(source, content, delimiter), SAMPLE_ROWS)))


def layout_of(source: str, content: bytes, options: ReadOptions) -> TableLayout:
    """Find where a table's edges start, and what its columns mean."""
    delimiter = find_delimiter(source, content, options.delimiter)
    return find_layout(source, split_rows(source, content, delimiter), delimiter, options)


def read_edges(source: str, content: bytes, layout: TableLayout, options: ReadOptions) -> EdgeList:
    """Read the rows of a table whose layout is known."""
    if not layout.table.is_ours:
        content = without_totals(source, content, layout)
    listing = None
    if len(content) > BULK_BYTES and layout.weights and not layout.nodes.are_lines:
        listing = _read_quickly(source, content, layout, options)
    listing = listing or read_row_by_row(source, content, layout, options)
    check_labels(layout, content, listing.labels)
    return listing


def _read_quickly(
    source: str, content: bytes, layout: TableLayout, options: ReadOptions
) -> EdgeList | None:
    """Read a regular table through pandas, with its comments taken out. Return None otherwise."""
    # Looking for a comment sign is far quicker than looking for comments.
    is_bare = not any(sign in content for sign in (b"#", b"%", b"/"))
    if is_bare and (listing := read_in_bulk(source, content, layout, options.decimal)):
        return listing
    content, remarks = without_comments(source, content, layout)
    listing = read_in_bulk(source, content, layout, options.decimal)
    if listing is None or edges_among(source, remarks, layout, options.comments):
        return None
    return listing
