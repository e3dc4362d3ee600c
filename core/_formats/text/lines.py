"""What the formats share that number their nodes and state their counts."""

import io
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from edgebias._checks import MAX_OBJECTIVES, check_size
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.text.numbers import parse_number
from edgebias._graph import Graph, default_names
from edgebias._output import PathLike


class Lines:
    """The lines that are neither empty nor comments, and the number of the last one read."""

    def __init__(self, source: str, content: bytes, comment: str | tuple[str, ...] = "#") -> None:
        self.source, self.number, self._header, self._comment = source, 1, 1, comment
        self._lines = self._split(content)

    def _split(self, content: bytes) -> Iterator[list[str]]:
        for number, line in enumerate(io.TextIOWrapper(io.BytesIO(content), "utf-8"), 1):
            # Beside semicolons, a comma is a decimal sign.
            line = line.replace(",", ".").replace(";", " ") if ";" in line else line
            cells = line.replace(",", " ").replace('"', " ").split()
            if cells and not cells[0].startswith(self._comment):
                self.number = number
                yield cells

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.source}, line {self.number}: {problem}")

    def take(self, count: int, what: str) -> Iterator[list[str]]:
        taken = 0
        for cells in islice(self._lines, count):
            taken += 1
            yield cells
        if taken < count:
            raise self.error(f"the file ends after {taken:,} of {count:,} {what}. Is it cut short?")

    def expect_end(self, rows: int) -> None:
        if next(self._lines, None) is not None:
            raise self.error(f"more edge rows follow than the {rows:,} that the header states.")

    def counts(self, cells: list[str], form: str, size: int = 4) -> list[int]:
        if len(cells) != size or not all(re.fullmatch("[0-9]{1,30}", cell) for cell in cells):
            raise self.error(f"the header must have the form '{form}'.")
        self._header = self.number
        return [int(cell) for cell in cells]

    def check_counts(self, nodes: int, edges: int, objectives: int) -> None:
        check_size(nodes, edges, f"{self.source}, line {self.number}: the header says that it")
        if nodes < 2 or not 1 <= objectives <= MAX_OBJECTIVES:
            raise self.error(f"a graph needs 2 nodes or more, and 1 to {MAX_OBJECTIVES} weights.")

    def numbers(self, cells: list[str]) -> list[float]:
        values = []
        for cell in cells:
            try:
                values.append(parse_number(cell))
            except ValueError as problem:
                raise self.error(f"{excerpt(cell)} {problem}.") from None
        return values

    def edges(self, rows: int, labels: range, objectives: int, tag: str = "") -> EdgeList:
        ends, weights, lines = [], [], []
        for cells in self.take(rows, "edge rows that the header states"):
            if len(cells) != bool(tag) + 2 + objectives or (tag and cells.pop(0).lower() != tag):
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
        if (used := len(np.unique(numbered))) < len(labels):
            raise InputError(
                f"{self.source}, line {self._header}: the header states {len(labels):,} nodes, but "
                f"the edges reach only {used:,}, so the graph is not connected."
            )
        return EdgeList(
            self.source, labels, numbered, np.array(weights), lambda i: f"line {lines[i]}"
        )


def node_numbers(graph: Graph, path: PathLike, first: int) -> np.ndarray:
    """Keep labels that already are the format's numbers; else number the nodes in order."""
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
