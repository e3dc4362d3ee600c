"""The first rows of a table as text, from which its columns are judged."""

import re
from collections.abc import Sequence
from itertools import islice

from edgebias._formats.sources.table import Spoiled, Table
from edgebias._formats.spelling import wkt
from edgebias._formats.spelling.cells import is_real
from edgebias._formats.spelling.names import is_our_header, is_quantity_name, plain
from edgebias._formats.spelling.numbers import is_amount, is_missing, is_number, is_quantity

_WHOLE = re.compile(r"-?[0-9]{1,30}(\.0+)?")
_FRACTION = re.compile(r"[.,][0-9]*[1-9]")


class Preview:
    """The names of a table's columns, and the first cells of each, without a row of totals."""

    def __init__(self, table: Table, rows: int) -> None:
        self.table = table
        self.source, self.names, self.named = table.source, table.names, table.named
        self.quoted, self.flag = table.quoted, table.flag
        self.whole = len(table) <= rows  # whether these are all the rows
        self.rows = min(len(table), rows)
        may_end_in_total = self.whole and table.network is None
        while may_end_in_total and self.rows > 3 and table.says_total(self.rows - 1):
            self.rows -= 1
        self.columns = [table.texts(i, slice(self.rows)) for i in range(len(table.names))]
        if table.is_sheet:
            self.columns = list(map(_with_results, self.columns, table.columns))
        self.is_ours = is_our_header(self.names)  # edgebias marked where its weights end
        # The column of the lines' routes, if there is one.
        drawn = (i for i in range(len(self.names)) if wkt.is_line(self.example(i)))
        self.shapes = len(self.names) - 1 if table.is_map else next(drawn, None)
        self._numeric: dict[int, bool] = {}

    def example(self, column: int) -> str:
        """Pick a column's first cell that is filled, or a geometry if that one is damaged."""
        filled = list(islice(filter(None, self.columns[column]), 5))
        shapes = [text for text in filled if wkt.is_line(text) or wkt.is_point(text)]
        return next(iter(shapes + filled), "")

    def stores_numbers(self, column: int) -> bool:
        """Tell whether the source has stored some cell of a column as a number, and not as text."""
        return any(map(is_real, self.table.columns[column][: self.rows].tolist()))

    def values(self, column: int) -> list[str]:
        """List the cells that are neither empty nor a word such as NA."""
        return [text for text in self.columns[column] if text.isdecimal() or not is_missing(text)]

    def is_numeric(self, column: int) -> bool:
        """Tell whether most values are numbers. A damaged weight must give an error, not vanish."""
        if column not in self._numeric:
            texts = self.values(column)
            numbers = sum(text.isdecimal() or is_quantity(text) for text in texts)
            self._numeric[column] = numbers > 0 and (2 * numbers >= len(texts) or not self.named)
        return self._numeric[column]

    def is_mostly_empty(self, column: int) -> bool:
        return 2 * self.columns[column].count("") > self.rows

    def is_whole(self, column: int) -> bool:
        """Tell whether all values are whole numbers."""
        return all(map(_WHOLE.fullmatch, self.values(column)))

    def has_fractions(self, column: int) -> bool:
        """Tell whether a column of numbers has some with decimals."""
        marked = (text for text in self.columns[column] if "." in text or "," in text)
        has_decimals = any(_FRACTION.search(text) and is_number(text) for text in marked)
        return has_decimals and self.is_numeric(column)

    def measures(self, column: int) -> bool:
        """Tell whether a column of numbers holds fractions, or is named like a weight."""
        name = self.names[column]
        is_named = is_quantity_name(name) and plain(name) != "w"  # as in v, w for two nodes
        return self.has_fractions(column) or (is_named and self.is_numeric(column))

    def is_distinct(self, column: int) -> bool:
        """Tell whether no cell repeats."""
        return len(set(self.columns[column])) == len(self.columns[column])

    def counts_rows(self, column: int) -> bool:
        """Tell whether each of three or more rows holds the number after that of the row above."""
        texts = self.columns[column]
        if len(texts) < 3 or not all(map(_WHOLE.fullmatch, texts)):
            return False
        return all(float(text) == float(texts[0]) + i for i, text in enumerate(texts))


def _with_results(texts: list[str], cells: Sequence[object]) -> list[str]:
    """Let a formula without a stored value pass for a number, unless it stands among words."""
    formulas = [isinstance(cell, Spoiled) and cell[:1] == "=" for cell in cells[: len(texts)]]
    others = (text for text, is_formula in zip(texts, formulas) if not is_formula)
    result = "0" if all(is_amount(text) or is_missing(text) for text in others) else ""
    return [result if is_formula else text for text, is_formula in zip(texts, formulas)]
