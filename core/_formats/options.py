"""What the user has settled about a graph's source."""

from dataclasses import dataclass
from typing import Any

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
    reserved: tuple[str, ...] = ()  # the columns of --require and --forbid

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"Unknown decimal sign {excerpt(self.decimal)}. Choose '.' or ','.")

    def is_reserved(self, name: object) -> bool:
        return str(name).lower() in (column.strip().lower() for column in self.reserved)
