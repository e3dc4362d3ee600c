"""`as_front`: trees from anywhere, checked and made into a set like those of `front`."""

import hashlib
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Union

import numpy as np
from numpy.typing import ArrayLike

from edgebias._errors import InputError, counted, excerpt
from edgebias._formats import GraphLike
from edgebias._graph import Graph, signs
from edgebias._output import panels, save_figure
from edgebias._runs import graph_run
from edgebias.fronts.problem import EdgeRule, MaxDegree, Problem, load_problem
from edgebias.fronts.results import TreeSet
from edgebias.fronts.trees import Trees, checked_tree, edge_words, undominated

if TYPE_CHECKING:
    import networkx as nx

_TreeLike: TypeAlias = Union[ArrayLike, "nx.Graph", Iterable[tuple[Hashable, Hashable]]]
TreesLike: TypeAlias = TreeSet | _TreeLike | Iterable[_TreeLike]
_SEVERAL = -1  # in place of the edge between two nodes that have more than one


@dataclass(frozen=True, eq=False, repr=False)
class GivenFront(TreeSet):
    """The result of `as_front`.

    Attributes
    ----------
    kept : array of int
        For each tree, its place among those that were given.
    given : int
        How many trees were given.
    """

    kept: np.ndarray
    given: int

    def summary(self) -> str:
        text = counted(len(self), "tree")
        if len(self) < self.given:
            text += f" of the {self.given:,} given; the others are dominated or repeat a point"
        return f"{text}. {self.guarantee.statement()}"

    def _draw(self, folder: Path) -> None:
        figure, (ax,) = panels(1)
        self.plot(ax).set_title(counted(len(self), "tree"))
        save_figure(figure, folder / "front.png")
        super()._draw(folder)


def as_front(
    graph: GraphLike,
    trees: TreesLike,
    *,
    require: EdgeRule | None = None,
    forbid: EdgeRule | None = None,
    max_degree: MaxDegree | None = None,
    product: str | Iterable[str] | None = None,
    read_options: Mapping[str, Any] | None = None,
) -> GivenFront:
    """Turn any spanning trees into a set that can be saved, drawn, explored and picked from.

    Each tree is checked. Those that another dominates are left out, as are repeats of a point,
    and the rest are sorted from the best first total on.

    Parameters
    ----------
    graph : Graph, or anything that `as_graph` takes
    trees : iterable of trees, or the result of `front` or `solve`
        A tree is a row of edge numbers, a boolean for each edge, a list of pairs of node labels,
        or a NetworkX graph.
    require, forbid, max_degree, product, read_options
        As for `front`. Every tree must keep the rules, and `pick` judges it under them.

    Examples
    --------
    >>> from edgebias import Graph
    >>> triangle = Graph(3, [(0, 1), (1, 2), (0, 2)], [(1, 9), (4, 4), (9, 1)], labels="abc")
    >>> as_front(triangle, [[1, 2], [("a", "b"), ("b", "c")]]).vectors.tolist()
    [[5.0, 13.0], [13.0, 5.0]]
    """
    problem = load_problem(
        graph, read_options, require=require, forbid=forbid, max_degree=max_degree, product=product
    )
    rows = given_rows(problem, trees, "as_front")
    vectors = problem.totals(Trees.from_rows(rows))
    kept = undominated(vectors * signs(problem.original))
    chosen = Trees.from_rows(rows[number] for number in kept)
    spans = np.array([chosen.edge, chosen.start, chosen.stop])
    settings = {"trees": hashlib.sha256(spans.tobytes()).hexdigest()[:32], **problem.settings}
    settings["read_options"] = read_options or {}
    return GivenFront(
        problem.original,
        chosen,
        vectors[kept],
        graph_run("as_front", graph, problem.original, settings),
        kept=kept,
        given=len(rows),
        rules=problem.rules,
    )


def given_rows(problem: Problem, trees: Any, taker: str) -> list[np.ndarray]:
    """Check one or several trees of the user's graph, in any form, and return their edges."""
    reader, given = _TreeReader(problem), _each_tree(trees, problem.original, taker)
    rows = [reader.edges(number, tree) for number, tree in enumerate(given)]
    if not rows:
        raise InputError(f"{taker} needs at least one tree.")
    return rows


def _each_tree(trees: Any, graph: Graph, taker: str) -> Iterable[Any]:
    if isinstance(trees, TreeSet):
        if not np.array_equal(trees.graph.ends, graph.ends):
            raise InputError("These trees belong to a graph with other edges.")
        return trees.differences
    if _is_network(trees):
        return [trees]
    if isinstance(trees, str | Mapping) or not isinstance(trees, Iterable):
        raise InputError(
            f"{taker} takes a list of trees, each a list of edge numbers, not {excerpt(trees)}."
        )
    items = list(trees.to_numpy() if hasattr(trees, "to_numpy") else trees)
    if items and not isinstance(items[0], Iterable):  # the edges of a single tree
        return [items]
    return items


def _is_network(value: Any) -> bool:
    return hasattr(value, "is_multigraph")


class _TreeReader:
    """Turns each given tree into edge numbers. Faults raised as ValueError get the tree's name."""

    def __init__(self, problem: Problem) -> None:
        self.graph, self.rules = problem.original, problem.rules
        self.rings = len(problem.contracted) + problem.graph.nodes - self.graph.nodes

    def edges(self, number: int, tree: Any) -> np.ndarray:
        """Return the edge numbers of a tree that spans the graph and keeps the rules."""
        subject = f"Tree {number} of those given"
        try:
            numbers = self._numbers(tree)
        except ValueError as fault:
            raise InputError(f"{subject} {fault}.") from None
        edges = checked_tree(self.graph, numbers, subject, self.rules.degrees, self.rings)
        if (forbidden := edges[self.rules.forbidden[edges]]).size:
            edge = edge_words(self.graph, forbidden[0])
            raise InputError(f"{subject} holds {edge}, which is forbidden.")
        if (missing := np.setdiff1d(self._required, edges)).size:
            edge = edge_words(self.graph, missing[0])
            raise InputError(f"{subject} lacks {edge}, which is required.")
        return edges.astype(np.int32)

    def _numbers(self, tree: Any) -> np.ndarray:
        if _is_network(tree):
            tree = tree.edges()
        if isinstance(tree, str) or not isinstance(tree, Iterable):
            raise ValueError(f"is {excerpt(tree)}, and no list of edges")
        items = tree if isinstance(tree, np.ndarray) else list(tree)
        if len(items) and isinstance(items[0], tuple | list | np.ndarray):
            return np.array(list(map(self._edge_between, items)), np.int32)
        try:
            numbers = np.asarray(np.asarray(items).tolist())  # arrays of objects get a type too
        except ValueError:
            raise ValueError("mixes edge numbers with pairs of nodes") from None
        if numbers.dtype == bool and len(numbers) == self.graph.edges:
            return np.flatnonzero(numbers)
        if numbers.dtype.kind not in "iuf":
            raise ValueError("is no list of edge numbers, of node pairs, or of a boolean an edge")
        return numbers

    @cached_property
    def _edge_of_pair(self) -> dict[frozenset[Hashable], int]:
        labels, edge_of = self.graph.labels, dict[frozenset[Hashable], int]()
        for edge, (u, v) in enumerate(self.graph.ends.tolist()):
            pair = frozenset((labels[u], labels[v]))
            edge_of[pair] = _SEVERAL if pair in edge_of else edge
        return edge_of

    def _edge_between(self, pair: Any) -> int:
        try:
            u, v, *_ = pair  # NetworkX gives an edge's data after its nodes
            edge = self._edge_of_pair.get(frozenset((u, v)))
        except (TypeError, ValueError):
            raise ValueError(f"has {excerpt(pair)} in place of a pair of nodes") from None
        if edge is None:
            raise ValueError(
                f"joins {excerpt(u)} and {excerpt(v)}, which no edge of the graph does"
            )
        if edge == _SEVERAL:
            raise ValueError(
                f"joins {excerpt(u)} and {excerpt(v)}, as several edges do. Give edge numbers"
            )
        return edge

    @cached_property
    def _required(self) -> np.ndarray:
        return np.flatnonzero(self.rules.required)
