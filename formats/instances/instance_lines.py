"""What the formats share that number their nodes and state their counts."""

import io
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from edgebias._checks import MAX_OBJECTIVES, check_size
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.building.edge_list import EdgeList
from edgebias._formats.spelling.numbers import parse_number
from edgebias._graph import Graph, default_names
from edgebias._output import PathLike


class InstanceLines:
    """The lines that are neither empty nor comments, and the number of the last one read."""

    def __init__(self, source: str, content: bytes, comment: str | tuple[str, ...] = "#") -> None:
        self.source = source
        self.number = 1
        self._header_line = 1
        self._comment = comment
        self._lines = self._split(content)

    def _split(self, content: bytes) -> Iterator[list[str]]:
        for number, line in enumerate(io.TextIOWrapper(io.BytesIO(content), "utf-8"), 1):
            if ";" in line:  # then a comma is a decimal sign
                line = line.replace(",", ".").replace(";", " ")
            cells = line.replace(",", " ").replace('"', " ").split()
            if cells and not cells[0].startswith(self._comment):
                self.number = number
                yield cells

    def error(self, problem: str) -> InputError:
        """Make an error about the line that was read last."""
        return InputError(f"{self.source}, line {self.number}: {problem}")

    def take(self, count: int, what: str) -> Iterator[list[str]]:
        """Yield the cells of so many lines, and refuse a file that ends before."""
        taken = 0
        for cells in islice(self._lines, count):
            taken += 1
            yield cells
        if taken < count:
            raise self.error(f"the file ends after {taken:,} of {count:,} {what}. Is it cut short?")

    def expect_end(self, rows: int) -> None:
        """Refuse a file that goes on after its edges."""
        if next(self._lines, None) is not None:
            raise self.error(f"more edge rows follow than the {rows:,} that the header states.")

    def counts(self, cells: list[str], form: str, size: int = 4) -> list[int]:
        """Read the `size` counts of a header that should look like `form`."""
        if len(cells) != size or not all(re.fullmatch("[0-9]{1,30}", cell) for cell in cells):
            raise self.error(f"the header must have the form '{form}'.")
        self._header_line = self.number
        return [int(cell) for cell in cells]

    def check_counts(self, nodes: int, edges: int, objectives: int) -> None:
        """Refuse a header whose counts pass the limits."""
        check_size(nodes, edges, f"{self.source}, line {self.number}: the header says that it")
        if nodes < 2 or not 1 <= objectives <= MAX_OBJECTIVES:
            raise self.error(f"a graph needs 2 nodes or more, and 1 to {MAX_OBJECTIVES} weights.")

    def numbers(self, cells: list[str]) -> list[float]:
        """Read cells of the last line as numbers."""
        return line_of_numbers(self.source, self.number, cells)

    def edges(self, rows: int, labels: range, objectives: int, tag: str = "") -> EdgeList:
        """Read the remaining lines as edges, each of which starts with `tag` if there is one."""
        ends, weights, lines = [], [], []
        for cells in self.take(rows, "edge rows that the header states"):
            is_tagged = not tag or cells.pop(0).lower() == tag
            if not is_tagged or len(cells) != 2 + objectives:
                form = " ".join([tag, "u v", *default_names(objectives)]).strip()
                raise self.error(f"expected an edge, '{form}'. Check the header's counts.")
            u, v = self.numbers(cells[:2])
            if not all(node.is_integer() and int(node) in labels for node in (u, v)):
                raise self.error(f"nodes must be numbered from {labels[0]} to {labels[-1]:,}.")
            if u == v and rows == len(labels) ** 2:
                continue  # the diagonal of a full matrix
            ends.append((u, v))
            weights.append(self.numbers(cells[2:]))
            lines.append(self.number)
        self.expect_end(rows)
        numbered = np.array(ends, dtype=np.int32).reshape(-1, 2) - labels[0]
        advice = ""
        if (used := len(np.unique(numbered))) < len(labels):
            advice = (
                f" The header in line {self._header_line} states {len(labels):,} nodes, but the "
                f"edges reach only {used:,}."
            )
        return EdgeList(
            self.source,
            labels,
            numbered,
            np.array(weights).reshape(-1, objectives),
            locate=lambda row: f"line {lines[row]}",
            advice=advice,
        )


def line_of_numbers(source: str, line: int, cells: list[str]) -> list[float]:
    """Read the cells of a line, which have a decimal point."""
    values = []
    for cell in cells:
        try:
            is_short_integer = cell.isdecimal() and len(cell) < 16
            values.append(float(cell) if is_short_integer else parse_number(cell))
        except ValueError as problem:
            raise InputError(f"{source}, line {line}: {excerpt(cell)} {problem}.") from None
    return values


def node_numbers(graph: Graph, path: PathLike, first: int) -> np.ndarray:
    """Number the nodes for writing: by their labels if these are such numbers, else in order."""
    numbers = np.arange(first, first + graph.nodes)
    texts = list(map(str, graph.labels))
    dropped = [] if graph.weight_names == default_names(graph.objectives) else ["weight names"]
    if set(texts) == set(map(str, numbers)):
        numbers = np.array(texts, dtype=int)
    elif not isinstance(graph.labels, range):
        dropped.append(f"node labels (they are numbered from {first})")
    if graph.attributes:
        dropped.append("other columns")
    if dropped:
        warn(
            f"{path}: this format has no {' or '.join(dropped)}. Use .csv or .graphml to keep them."
        )
    return numbers
