"""The one kind of table that every source gives."""

import json
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np

from edgebias._errors import InputError, excerpt
from edgebias._formats.spelling.cells import as_text, says_total
from edgebias._formats.spelling.names import column_flag, is_unnamed

ROWS_TO_JUDGE = 250  # so many rows show a table's delimiter, its header and its weights
ROWS_TO_WEIGH = 2_000  # and so many its nodes, where the header does not


class Spoiled(str):
    """A workbook's cell that has no value of its own. It is refused wherever it would be used."""

    problem: str  # a sentence that names the cell


@dataclass(frozen=True)
class Coded:
    """A long column of text, held as the number of each cell's text among the distinct ones."""

    codes: np.ndarray
    texts: list[str]
    dtype = np.dtype(object)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: slice | np.ndarray) -> "Coded":
        return Coded(self.codes[rows], self.texts)

    def tolist(self) -> list[str]:
        return [self.texts[code] for code in self.codes.tolist()]


class Wanted(NamedTuple):
    """What will be asked of a table, so that a large file can be parsed in bulk."""

    first_row: int
    labels: Sequence[int]
    numbers: Sequence[int]
    decimal: str | None  # if the first rows or a flag have settled it


class Skipped(NamedTuple):
    """A row above a table's own that was taken for a title or for units."""

    where: str
    cells: list[str]
    is_sentence: bool = False  # its cells may be mere words, parted by blanks


@dataclass(frozen=True)
class Noted:
    """What edgebias noted in a graph that it made; see `roles_of` and writers/networks.py.

    Older files have only `attributes` and `maximized`.
    """

    weights: list[str] = field(default_factory=list)
    attributes: list[str] = field(default_factory=list)
    maximized: list[str] = field(default_factory=list)
    node_attributes: list[str] = field(default_factory=list)
    place: list[str] = field(default_factory=list)  # the coordinates, and then copies of them
    geographic: bool | None = None
    crs: str = ""
    # By the name in the file: the true name, and the type, where the format cannot hold them.
    edge_names: dict[str, str] = field(default_factory=dict)
    node_names: dict[str, str] = field(default_factory=dict)
    edge_types: dict[str, str] = field(default_factory=dict)
    node_types: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, note: Any) -> "Noted | None":
        """Read a note's text. Anything else in its place, such as a GEXF title, is none."""
        try:
            noted = json.loads(note)
        except (TypeError, ValueError, RecursionError):
            return None
        if not isinstance(noted, dict) or "attributes" not in noted:
            return None
        empty, parts = cls(), {}
        for name in (part.name for part in fields(cls) if part.name != "geographic"):
            part = parts[name] = noted.get(name, getattr(empty, name))
            if type(part) is not type(getattr(empty, name)):
                return None
            texts = part.values() if isinstance(part, dict) else part
            if not all(isinstance(text, str) for text in texts):
                return None
        geographic = noted.get("geographic")
        return cls(**parts, geographic=geographic if isinstance(geographic, bool) else None)


class Network(NamedTuple):
    """The nodes of a source that says itself which two of them each row joins."""

    labels: Sequence[Hashable]
    ends: np.ndarray
    nodes: "Table"  # their attributes
    layout: Sequence[Any] = ()  # where each is drawn, or None


@dataclass(frozen=True)
class Table:
    """Named columns of cells, and where each row came from.

    A column is an array of numbers, or else of texts and other objects. An empty cell is None,
    NaN or "".
    """

    source: str
    names: Sequence[str]
    columns: Sequence[Any]
    locate: Callable[[int], str]  # says where a row stands, such as "line 14"
    named: bool = True  # whether the names are the user's
    typed: bool = False  # whether the source tells numbers from text
    is_sheet: bool = False  # its cells may be numbers or text by accident, or spoiled
    decimal: str | None = None  # the sign with which the source has read numbers already
    usual_decimal: str = "."  # the sign that is customary in such a source, if there is one
    crs: str | None = None  # the coordinate system that the source declares for its shapes
    is_map: bool = False  # its last column holds the shapes that its rows stand for
    parallel: bool = False  # the source means its parallel edges
    usual_ends: tuple[int, ...] = ()  # the columns of the nodes, where the format lays them down
    usual_weights: Sequence[int] = ()  # and those of the weights
    noted: Noted | None = None
    network: Network | None = None
    points: "Table | None" = None  # those that a map has beside its lines
    titles: Sequence[Skipped] = ()  # of a table without a header
    notes: Mapping[int, str] = field(default_factory=dict)  # by column, to say if it is used
    cut_short: str = ""  # where the last row stands, if the file ends inside it
    # Of a large file, only the first rows are here until this reads them all.
    read_all: Callable[[Wanted], "Table"] | None = None

    def __len__(self) -> int:
        if self.network is not None:
            return len(self.network.ends)
        return len(self.columns[0]) if self.columns else 0

    def texts(self, column: int, rows: slice = slice(None)) -> list[str]:
        """Spell the cells of a column."""
        cells = self.columns[column][rows].tolist()
        return cells if set(map(type, cells)) == {str} else list(map(as_text, cells))

    def row(self, row: int) -> list[str]:
        """Spell the cells of a row, which is counted from 0."""
        return [self.texts(i, slice(row, row + 1))[0] for i in range(len(self.names))]

    def says_total(self, row: int) -> bool:
        """Tell whether a row starts with a word such as Total, in or after an unnamed index."""
        cells = self.row(row)
        named = (cell for name, cell in zip(self.names, cells) if not is_unnamed(name))
        return says_total(cells) or says_total(named)

    def take(self, rows: range | Sequence[int] | np.ndarray) -> "Table":
        """Keep these rows, in this order."""
        chosen = slice(rows.start, rows.stop) if isinstance(rows, range) else np.array(rows, int)
        return replace(
            self,
            columns=[column[chosen] for column in self.columns],
            locate=lambda row: self.locate(int(rows[row])),
        )

    def first_spoiled(self, column: int) -> int | None:
        """Find the first row in which a workbook's column has a cell without a value of its own."""
        cells = self.columns[column] if self.is_sheet else ()
        return next((row for row, cell in enumerate(cells) if isinstance(cell, Spoiled)), None)

    def refuse_spoiled(self, column: int) -> None:
        """Refuse that cell."""
        if (row := self.first_spoiled(column)) is not None:
            raise InputError(f"{self.where(row)}: {self.columns[column][row].problem}")

    def where(self, row: int) -> str:
        """Start a message about a row."""
        return f"{self.source}, {self.locate(row)}"

    def quoted(self, columns: Iterable[int]) -> str:
        """Name columns for a message."""
        return ", ".join(excerpt(self.names[i]) for i in columns)

    def flag(self, flag: str, columns: Sequence[int]) -> str:
        """Spell the flag that chooses these columns."""
        return column_flag(flag, self.names, columns, self.named)


def edge_name(labels: Sequence[Hashable], ends: np.ndarray) -> str:
    """Name an edge for a message."""
    return "-".join(excerpt(labels[node]) for node in ends)


def cell_array(cells: Sequence[Any]) -> np.ndarray:
    """Make a column of these very objects."""
    return np.fromiter(cells, object, len(cells))
