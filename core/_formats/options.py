"""What the user has settled about a graph's source."""

from dataclasses import dataclass
from typing import Any

from edgebias._columns import position_of
from edgebias._errors import InputError, excerpt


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
    reserved: tuple[str, ...] = ()  # the columns of --require and --forbid
    compared: tuple[str, ...] = ()  # the columns in their comparisons, which may be weights
    products: tuple[str, ...] = ()  # the weights of --product
    nodes_only: bool = False  # for --connect, which has no use for a network's own edges

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"Unknown decimal sign {excerpt(self.decimal)}. Choose '.' or ','.")

    def is_reserved(self, name: object) -> bool:
        """Tell whether a rule names this column, which is then no weight."""
        return any(position_of(column, [name]) is not None for column in self.reserved)

    def is_ruled_by(self, name: object) -> bool:
        """Tell whether a rule depends on this column, as a yes or no or in a comparison."""
        columns = (*self.reserved, *self.compared)
        return any(position_of(column, [name]) is not None for column in columns)
