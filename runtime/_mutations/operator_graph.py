"""The graph as a user's operator gets it, in Python and in compiled code."""

from typing import Any, NamedTuple

import numpy as np

from edgebias._columns import frozen
from edgebias._graph import Graph, changed
from edgebias.fronts.problem import Problem
from edgebias.runtime._mutations.latest_tree import new_latest_tree


class OperatorGraph(Graph):
    """The graph that is searched, with the most edges that each node may have in a tree."""

    __slots__ = ("degree_limits",)  # apart from the fields, which `changed` passes on
    degree_limits: np.ndarray

    def __reduce__(self) -> tuple[Any, ...]:
        return _with_limits, (changed(self), self.degree_limits)


class CompiledGraph(NamedTuple):
    """What Numba can take of an `OperatorGraph`."""

    nodes: int
    edges: int
    objectives: int
    ends: np.ndarray
    weights: np.ndarray
    degree_limits: np.ndarray
    latest_tree: np.ndarray  # for `cycle_of`, and not for the operator itself

    @classmethod
    def of(cls, graph: OperatorGraph) -> "CompiledGraph":
        sizes = int(graph.nodes), graph.edges, graph.objectives
        return cls(
            *sizes, graph.ends, graph.weights, graph.degree_limits, new_latest_tree(graph.nodes)
        )


def operator_graph(graph: Graph, problem: Problem | None = None) -> OperatorGraph:
    """Show the `graph` that is searched, with what still applies of the user's own."""
    limits = np.full(graph.nodes, graph.nodes - 1)
    if problem is None:
        return _with_limits(graph, limits)
    if problem.rules.degrees is not None:
        limits = _room(problem, problem.rules.degrees).clip(1, limits)
    original = problem.original
    attributes = {name: column[problem.edges] for name, column in original.attributes.items()}
    if graph.nodes < original.nodes:
        return _with_limits(changed(graph, attributes=attributes), limits)
    parts = {"ends": graph.ends, "weights": graph.weights, "maximized": ()}
    return _with_limits(changed(original, attributes=attributes, **parts), limits)


def _room(problem: Problem, degrees: np.ndarray) -> np.ndarray:
    """Count the edges that each node may take beside the required ones.

    A node into which required edges were contracted has the room of all its parts together.
    """
    ends = problem.original.ends
    room = degrees - np.bincount(ends[problem.contracted].ravel(), minlength=len(degrees))
    parts, first = np.unique(ends[problem.edges], return_index=True)
    return np.bincount(problem.graph.ends.ravel()[first], weights=room[parts])


def _with_limits(graph: Graph, limits: np.ndarray) -> OperatorGraph:
    shown = object.__new__(OperatorGraph)
    vars(shown).update(vars(graph))
    shown.degree_limits = frozen(limits, np.int64)
    return shown
