"""A user's own operator: a Python function that makes a child from a tree."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from edgebias._errors import InputError, excerpt
from edgebias._graph import Graph, changed
from edgebias._kernels import kernel
from edgebias.estimation._models import own_identity, own_name
from edgebias.runtime._gsemo import (
    Child,
    Degrees,
    GsemoState,
    Mutator,
    Stepwise,
    begin_child,
    count_edge,
    goes_on,
    holds,
    link_tree,
    offer_child,
)
from edgebias.runtime._mutations.building_blocks import cycle_of, minimum_tree, spanning_tree
from edgebias.runtime._mutations.strategy import MutationContext, Strategy


class OwnOperator(Strategy):
    name, takes = "own", ("operator",)

    @property
    def label(self) -> str:
        return own_name(self.function)

    def probabilities(self, context: MutationContext) -> np.ndarray:
        raise InputError(
            f"The operator {excerpt(self.label)} selects its edges itself, so their "
            "probabilities are not known."
        )

    def mutator(self, context: MutationContext) -> Mutator:
        assert self.function is not None
        return _OperatorCalls(context, self.function)

    def record(self) -> dict[str, Any]:
        return super().record() | {"operator": own_identity(self.function)}


def checked_operator(function: Any) -> Callable[..., Any]:
    """Refuse what cannot be called as an operator is."""
    if not callable(function):
        raise InputError(
            f"operator must be a function f(graph, tree, rng), not {excerpt(function)}."
        )
    try:
        inspect.signature(function).bind("graph", "tree", "rng")
    except TypeError as error:
        name = excerpt(own_name(function))
        raise InputError(
            f"The operator {name} cannot be called as f(graph, tree, rng): {error}."
        ) from None
    except ValueError:  # a compiled function may not tell its arguments
        pass
    return function


def use_building_blocks(graph: Graph, tree: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Stand in for a user's operator, to compile all that it may call."""
    return minimum_tree(graph, graph.weights[:, 0], np.append(tree, cycle_of(graph, tree, 0)))


class _OperatorCalls(Stepwise):
    """Calls the function for each child, and checks what it returns."""

    first_slice = 1

    def __init__(self, context: MutationContext, function: Callable[..., Any]) -> None:
        super().__init__(context.graph, context.limit)
        self._function, self._rng = function, context.rng
        self._shown = _with_columns(context)
        self._name = excerpt(own_name(function))
        self._calls = self._over_limit = 0

    def evolve(self, state: GsemoState, stop: int) -> None:
        source = f"The operator {self._name} returned"
        while _begin(state, self.child, self.degrees, stop):
            parent = np.sort(self.child.link[1:]).astype(np.int64)
            tree = spanning_tree(
                self._shown, self._function(self._shown, parent, self._rng), source
            )
            self._calls += 1
            if not _offer(state, self.child, self.degrees, self.nodes, tree):
                self._over_limit += 1

    def notes(self) -> list[str]:
        if not self._over_limit:
            return []
        counts = f"{self._over_limit:,} of the {self._calls:,} children"
        return [f"{counts} of {self._name} broke the degree limit, and were rejected."]


def _with_columns(context: MutationContext) -> Graph:
    """Give the graph that is searched those of the user's columns that still apply to it."""
    graph, problem = context.graph, context.problem
    if problem is None:
        return graph
    original = problem.original
    attributes = {name: column[problem.edges] for name, column in original.attributes.items()}
    if graph.nodes < original.nodes:
        return changed(graph, attributes=attributes)
    return changed(
        original, ends=graph.ends, weights=graph.weights, attributes=attributes, maximized=()
    )


@kernel
def _begin(state: GsemoState, child: Child, degrees: Degrees | None, stop: int) -> bool:
    """Pick the next parent, and say whether there is to be a next child at all."""
    if not goes_on(state, stop):
        return False
    begin_child(state.population, state.counts[0], child, degrees)
    return True


@kernel
def _offer(
    state: GsemoState, child: Child, degrees: Degrees | None, nodes: np.ndarray, tree: np.ndarray
) -> bool:
    """Make the child this spanning tree, and offer it. Return False if it breaks the limit."""
    ends, weights = state.edges.ends, state.edges.weights
    parent = state.population.trees[child.status[0].source]
    link_tree(ends, tree, nodes, child.link)
    for place in range(len(parent)):
        old, new = parent[place], child.link[place + 1]
        if old != new:
            child.status[0].exchanges += 1
            state.counts[0].exchanges += not holds(child.link, ends, old)
            for i in range(len(child.vector)):
                child.vector[i] += weights[new, i] - weights[old, i]
            if degrees is not None:
                count_edge(degrees, new, 1)
                count_edge(degrees, old, -1)
    if degrees is not None:
        for left in degrees.left:
            if left < 0:
                return False
    offer_child(state, child)
    return True
