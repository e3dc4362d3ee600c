"""Graph classes by name: [POINTS-]EDGES-WEIGHTS."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from edgebias._checks import MAX_OBJECTIVES, as_numbers, check_size, real_number, whole_number
from edgebias._errors import InputError, excerpt
from edgebias._formats import format_to_write, write_graph
from edgebias._graph import Graph, changed, unchecked_graph
from edgebias._output import PathLike, number_text
from edgebias._seeds import generator
from edgebias.generators import _edges, _points, _weights
from edgebias.generators._special import SPECIAL_GRAPHS, special_graph

PAPER_CLASSES = ("CEG-RNDRND", "CEG-EUCRND", "DEG-RNDRND", "DEG-EUCRND")


@dataclass(frozen=True)
class _Rule:
    """A way to make points, edges or weights.

    A rule with a `default`, which depends on the number of nodes, takes a parameter from `least`
    to `most` after a colon.
    """

    function: Callable[..., Any]
    default: Callable[[int], float] | None = None
    least: float = 0
    most: float = 1
    whole: bool = False
    columns: int = 1  # of a rule for weights
    edges_a_node: int | None = None  # of a rule for sparse edges; others keep a share of all pairs


_POINTS = {
    "UNIFORM": _Rule(_points.uniform),
    "CLUSTERED": _Rule(_points.clustered, lambda n: 5, least=1, most=1e6, whole=True),
    "GRID": _Rule(_points.grid),
}
_EDGES = {
    "CEG": _Rule(_edges.complete),
    "DEG": _Rule(_edges.delaunay, edges_a_node=3),
    "GRID": _Rule(_edges.grid, edges_a_node=2),
    "ER": _Rule(_edges.erdos_renyi, lambda n: min(1, 2 * math.log(n) / n)),
    "WAXMAN": _Rule(_edges.waxman, lambda n: min(1, 15 * math.log(n) / n)),
}
_WEIGHTS = {
    "RND": _Rule(_weights.uniform),
    "INT": _Rule(_weights.integer, lambda n: 100, least=1, most=1e15, whole=True),
    "EUC": _Rule(_weights.euclidean),
    "COR": _Rule(_weights.correlated, lambda n: -0.9, least=-1, most=1, columns=2),
    "CONC": _Rule(_weights.concave, columns=2),
}


@dataclass(frozen=True)
class _Part:
    """One word of a class name."""

    word: str
    rule: _Rule
    value: float | None = None

    def __str__(self) -> str:
        return self.word if self.value is None else f"{self.word}:{number_text(self.value)}"

    def parameters(self, nodes: int) -> list[float]:
        """List the rule's parameter, if it takes one."""
        if self.rule.default is None:
            return []
        return [self.rule.default(nodes) if self.value is None else self.value]

    def apply(self, nodes: int, *arguments: Any) -> Any:
        """Call the rule with these arguments and its parameter."""
        return self.rule.function(*arguments, *self.parameters(nodes))


@dataclass(frozen=True)
class GraphClass:
    """A class of random graphs. Calling it makes one."""

    points: _Part
    edges: _Part
    weights: tuple[_Part, ...]

    @classmethod
    def parse(cls, name: str) -> "GraphClass":
        """Read a name such as CLUSTERED:3-DEG-COR:-0.8."""
        match = _match(name)
        if match is None:
            raise InputError(
                f"Unknown class {excerpt(name)}. The paper's are {', '.join(PAPER_CLASSES)}. "
                f"Others have the form [POINTS-]EDGES-WEIGHTS, with points from "
                f"{', '.join(_POINTS)}; edges from {', '.join(_EDGES)}; and weights joined from "
                f"{', '.join(_WEIGHTS)}."
            )
        words = re.findall(_word_pattern(_WEIGHTS), match[3])
        weights = tuple(_part(word, _WEIGHTS) for word in words)
        parsed = cls(_part(match[1] or "UNIFORM", _POINTS), _part(match[2], _EDGES), weights)
        if parsed.objectives > MAX_OBJECTIVES:
            raise InputError(f"Class {excerpt(name)} has more than {MAX_OBJECTIVES} weights.")
        return parsed

    @staticmethod
    def is_name(text: str) -> bool:
        """Whether the text has the form of a class's name."""
        return _match(text) is not None

    def __str__(self) -> str:
        name = f"{self.points}-{self.edges}-{''.join(map(str, self.weights))}"
        return name.removeprefix("UNIFORM-")

    @property
    def objectives(self) -> int:
        """The number of weights on an edge."""
        return sum(part.rule.columns for part in self.weights)

    def checked_size(self, nodes: int) -> int:
        """Return about how many edges a graph takes to make, refusing too many or too few."""
        nodes = whole_number("nodes", nodes, 3)
        pairs = nodes * (nodes - 1) // 2
        check_size(nodes, 0, f"A {self} graph")
        edges: float
        if self.edges.rule.edges_a_node is not None:
            edges = self.edges.rule.edges_a_node * nodes
        else:
            edges = pairs * math.prod(self.edges.parameters(nodes))
        check_size(nodes, edges, f"A {self} graph on {nodes:,} nodes")
        return max(int(edges), nodes)

    def __call__(
        self, nodes: int, rng: np.random.Generator, points: np.ndarray | None = None
    ) -> Graph:
        if points is None:
            points = self.points.apply(nodes, nodes, rng)
        ends = self.edges.apply(nodes, points, rng)
        columns = [
            column for part in self.weights for column in part.apply(nodes, points, ends, rng)
        ]
        return unchecked_graph(nodes, ends, np.column_stack(columns), coordinates=points)


def _match(name: str) -> re.Match[str] | None:
    """Split a name into its points, edges and weights."""
    points, edges, weight = (_word_pattern(rules) for rules in (_POINTS, _EDGES, _WEIGHTS))
    return re.fullmatch(rf"(?:({points})-)?({edges})-((?:{weight})+)", str(name).strip().upper())


def _word_pattern(rules: dict[str, _Rule]) -> str:
    """Make the pattern of one of these words, with or without a parameter."""
    return rf"(?:{'|'.join(rules)})(?::[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:E[+-]?[0-9]+)?)?"


def _part(text: str, rules: dict[str, _Rule]) -> _Part:
    """Read one word, and check its parameter."""
    word, _, value = text.partition(":")
    rule, name = rules[word], f"The parameter of {word}"
    if not value:
        return _Part(word, rule)
    if rule.default is None:
        raise InputError(f"{word} takes no parameter, but the class has {text}.")
    if rule.whole:
        whole_number(name, value, int(rule.least))
    return _Part(word, rule, real_number(name, value, rule.least, rule.most))


def generate(
    graph_class: str,
    nodes: int,
    *,
    seed: int | np.random.Generator = 0,
    points: ArrayLike | None = None,
    out: PathLike | None = None,
) -> Graph:
    """Make one graph of a class.

    Parameters
    ----------
    graph_class : str
        A name of the form [POINTS-]EDGES-WEIGHTS, such as "CEG-RNDRND" or
        "CLUSTERED-DEG-COR:-0.8" (see docs/classes.md), or one of `SPECIAL_GRAPHS`.
    nodes : int
    seed : int or numpy.random.Generator
        A seed gives the first graph that `estimate` and `compare` make from it.
    points : array of shape (nodes, 2), optional
        Coordinates to use in place of the class's own.
    out : path, optional
        A file to write the graph to, in the format of its extension. A table gets no coordinates.

    Examples
    --------
    >>> generate("CEG-EUCRND", 10, seed=1)
    Graph(nodes=10, edges=45, objectives=2)
    """
    if out is None:
        return _generate(graph_class, nodes, seed, points)
    form = format_to_write(out)
    graph = _generate(graph_class, nodes, seed, points)
    # In a table, the coordinates of both ends would make every row three times as long.
    with_places = form.keeps_places and form.write_columns is None
    write_graph(graph if with_places else changed(graph, coordinates=None), out)
    return graph


def _generate(
    graph_class: str, nodes: int, seed: int | np.random.Generator, points: ArrayLike | None
) -> Graph:
    if str(graph_class).lower() in map(str.lower, SPECIAL_GRAPHS):
        return special_graph(graph_class, nodes)
    maker, nodes = GraphClass.parse(graph_class), whole_number("nodes", nodes, 3)
    maker.checked_size(nodes)
    if points is not None:
        points = as_numbers("points", points)
        if points.shape != (nodes, 2) or not (np.abs(points) < 1e50).all():
            raise InputError(f"points must be {nodes} pairs of finite numbers.")
    return maker(nodes, generator(seed, str(maker), nodes, 0), points)
