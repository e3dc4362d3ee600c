"""The first rows of a table as text, from which its columns are judged."""

import math
import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from edgebias import _columns
from edgebias._errors import excerpt
from edgebias._formats.text.numbers import is_missing, is_quantity

_WHOLE = re.compile(r"-?[0-9]{1,30}(\.0+)?")


@dataclass(frozen=True)
class Preview:
    source: str
    names: Sequence[str]
    columns: Sequence[Sequence[str]]
    named: bool = True  # whether the names are the user's
    whole: bool = True  # whether these are all the rows

    def values(self, column: int) -> list[str]:
        return [text for text in self.columns[column] if not is_missing(text)]

    def is_numeric(self, column: int) -> bool:
        """Lean towards yes: a damaged weight column must give an error, not vanish."""
        texts = self.values(column)
        numbers = sum(map(is_quantity, texts))
        return numbers > 0 and (2 * numbers >= len(texts) or not self.named)

    def is_whole(self, column: int) -> bool:
        return all(map(_WHOLE.fullmatch, self.values(column)))

    def is_distinct(self, column: int) -> bool:
        return len(set(self.columns[column])) == len(self.columns[column])

    def counts_rows(self, column: int) -> bool:
        """Whether each of three or more rows holds the number after that of the row above."""
        texts = self.columns[column]
        if len(texts) < 3 or not all(map(_WHOLE.fullmatch, texts)):
            return False
        return all(float(text) == float(texts[0]) + i for i, text in enumerate(texts))

    def quoted(self, columns: Iterable[int]) -> str:
        return ", ".join(excerpt(self.names[i]) for i in columns)

    def flag(self, flag: str, columns: Sequence[int]) -> str:
        """The flag that chooses these columns, ready to be pasted into a shell."""
        names = [self.names[i] for i in columns]
        usable = all(re.fullmatch(r"\w[^,]{0,40}", n) and self.names.count(n) == 1 for n in names)
        items = names if self.named and usable else [str(i + 1) for i in columns]
        return f"{flag} {shlex.quote(','.join(items))}"


def as_text(value: Any) -> str:
    """A value of a DataFrame or a NetworkX graph, as a file would hold it."""
    if isinstance(value, float):
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    return "" if value is None else str(value)


def find_columns(source: str, flag: str, wanted: Any, names: Sequence[object]) -> list[int]:
    return _columns.find_columns(f"{source}: {flag}", wanted, names)
