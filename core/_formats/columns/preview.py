"""The first rows of a table as text, from which its columns are judged."""

import math
import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from edgebias._errors import excerpt
from edgebias._formats.columns.names import is_our_header, is_quantity_name, plain
from edgebias._formats.text.numbers import is_missing, is_number, is_quantity

_WHOLE = re.compile(r"-?[0-9]{1,30}(\.0+)?")
_FRACTION = re.compile(r"[.,][0-9]*[1-9]")


@dataclass(frozen=True)
class Preview:
    """The names of a table's columns, and the first cells of each."""

    source: str
    names: Sequence[str]
    columns: Sequence[Sequence[str]]
    named: bool = True  # whether the names are the user's
    whole: bool = True  # whether these are all the rows
    _numeric: dict[int, bool] = field(default_factory=dict, init=False, repr=False)

    @property
    def is_ours(self) -> bool:
        """Whether edgebias wrote the table, and marked where its weights end."""
        return is_our_header(self.names)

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

    def quoted(self, columns: Iterable[int]) -> str:
        """Name columns for a message."""
        return ", ".join(excerpt(self.names[i]) for i in columns)

    def flag(self, flag: str, columns: Sequence[int]) -> str:
        """Spell the flag that chooses these columns, ready to be pasted into a shell."""
        names = [self.names[i] for i in columns]
        are_usable = all(
            re.fullmatch(r"\w[^,]{0,40}", name) and self.names.count(name) == 1 for name in names
        )
        # The columns of a bare DataFrame are called 0, 1, 2, and a name comes before a position.
        by_name = are_usable and (self.named or self.names[0] == "0")
        items = names if by_name else [str(i + 1) for i in columns]
        return f"{flag} {shlex.quote(','.join(items))}"


def as_text(value: Any) -> str:
    """Spell a value of a DataFrame or a NetworkX graph as a file would."""
    if isinstance(value, float):
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    return "" if value is None else str(value)
