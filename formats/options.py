"""What the user has settled about a graph's source."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from edgebias._columns import position_of
from edgebias._errors import InputError, excerpt

_CONDITION = re.compile(r"(?P<column>.*?[^<>=])(?P<sign>[<>]=?|==?)(?P<value>[^<>=]*)", re.DOTALL)


class Condition(NamedTuple):
    """A rule of --require or --forbid, such as capacity<10, status=existing or just built."""

    column: str
    sign: str = ""  # none for a column of yes and no
    value: str = ""

    @classmethod
    def of(cls, text: str, names: Sequence[str]) -> "Condition":
        """Take a rule apart, unless its whole text is one of the columns' names."""
        match = _CONDITION.fullmatch(text)
        if match is None or position_of(text, names) is not None:
            return cls(text)
        sign = match["sign"].replace("==", "=")
        return cls(match["column"].strip(), sign, match["value"].strip())


class RuleColumns(NamedTuple):
    """The positions of the columns that rules depend on."""

    answers: set[int]  # of yes and no, which are never weights
    matched: set[int]  # with a value
    compared: set[int]  # with a number

    @property
    def all(self) -> set[int]:
        return self.answers | self.matched | self.compared


@dataclass(frozen=True)
class ReadOptions:
    """See `read_graph`. What is None is detected."""

    weights: Any = None
    ends: Any = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    comments: bool | None = None
    encoding: str | None = None
    parallel_edges: bool = False
    maximize: Any = None
    format: str | None = None
    node_table: Any = None
    sheet: str | None = None
    coordinates: Any = None
    globe: bool | None = None
    largest_part: bool = False
    rules: tuple[str, ...] = ()  # the texts of --require and --forbid
    products: tuple[str, ...] = ()  # the weights of --product
    lists_nodes: bool = False  # the source is read for its sites, or as a node table

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"Unknown decimal sign {excerpt(self.decimal)}. Choose '.' or ','.")

    def rule_columns(self, names: Iterable[str]) -> RuleColumns:
        """Find the columns that the rules name. A rule refuses a missing one when it is applied."""
        names, found = list(names), RuleColumns(set(), set(), set())
        for text in self.rules:
            rule = Condition.of(text, names)
            if (column := position_of(rule.column, names)) is not None:
                kind = {"": found.answers, "=": found.matched}.get(rule.sign, found.compared)
                kind.add(column)
        return found
