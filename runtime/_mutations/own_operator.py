"""A user's own operator: a function that makes a child from a tree, in Python or compiled.

Either way, one kernel hands it a parent, and another checks, mends and offers its child. The
population keeps each tree sorted, as the operator gets it.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numba
import numpy as np

from edgebias._errors import InputError, announce, excerpt
from edgebias._graph import Graph
from edgebias._kernels import INDEX, inlined, kernel
from edgebias.estimation._models import own_identity, own_name
from edgebias.fronts.trees import checked_tree
from edgebias.runtime._gsemo import (
    Child,
    Degrees,
    GsemoState,
    Mutator,
    Stepwise,
    SummedEdges,
    begin_child,
    count_edge,
    free_slot,
    goes_on,
    mend,
    offer_child,
)
from edgebias.runtime._mutations.building_blocks import (
    as_edges,
    cycle_of,
    minimum_tree,
    sort_distinct,
)
from edgebias.runtime._mutations.compiled_operator import compile_operator, is_compiled
from edgebias.runtime._mutations.latest_tree import forest_of, make_root, take_tree
from edgebias.runtime._mutations.operator_graph import CompiledGraph, OperatorGraph, operator_graph
from edgebias.runtime._mutations.strategy import MutationContext, Strategy

_WRAPPED = (
    "A compiled function can take the graph only if the operator itself is under @numba.njit. To "
    "give an operator settings, define it inside a function that takes them, and return it."
)


class OwnOperator(Strategy):
    name, takes = "own", ("operator",)

    @property
    def label(self) -> str:
        return own_name(self.function)

    @property
    def compiled(self) -> bool:
        return is_compiled(self.function)

    def probabilities(self, context: MutationContext) -> np.ndarray:
        raise InputError(
            f"The operator {excerpt(self.label)} selects its edges itself, so their "
            "probabilities are not known."
        )

    def mutator(self, context: MutationContext) -> Mutator:
        assert self.function is not None
        calls = _CompiledCalls if self.compiled else _PythonCalls
        return calls(context, self.function, mends=self.repair is not False)

    def check(self, graphs: Iterable[Graph]) -> None:
        if self.compiled:
            compile_operator(self.function)

    def as_begun(self, stored: Mapping[str, Any] | None) -> Self:
        if self.repair is not None:
            return self
        if stored is None or stored.get("operator") is None or stored.get("repair"):
            return replace(self, repair=True)
        announce(f"The run began with repair=False for {excerpt(self.label)}, which is kept.")
        return replace(self, repair=False)

    def record(self) -> dict[str, Any]:
        # Releases that never mended a user's child recorded nothing about it.
        mends = {"repair": True} if self.repair else {}
        return super().record() | {"operator": own_identity(self.function)} | mends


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


class _Bench(NamedTuple):
    """The child, and what it takes to make it from an operator's edges."""

    child: Child
    parent: np.ndarray  # its edges
    latest_tree: np.ndarray  # shared with the graph of a compiled operator
    places: np.ndarray  # room for those in which the child differs
    is_old: np.ndarray  # room for a flag on each edge of the graph
    marks: np.ndarray  # room for `sort_distinct`
    spares: np.ndarray  # the edges that may mend a child: all, or none


class _PythonCalls(Stepwise):
    """Calls the function for each child, and checks what it returns."""

    first_slice = 1

    def __init__(self, context: MutationContext, function: Callable[..., Any], mends: bool) -> None:
        super().__init__(context.graph, context.limit)
        graph = context.graph
        self._function, self._rng = function, context.rng
        self._shown = operator_graph(graph, context.problem)
        self._compiled_graph = CompiledGraph.of(self._shown)
        self._name = excerpt(own_name(function))
        self._subject = f"A child of the operator {self._name}"
        self._bench = _Bench(
            child=self.child,
            parent=np.empty(graph.nodes - 1, np.int64),
            latest_tree=self._compiled_graph.latest_tree,
            places=np.empty(graph.nodes - 1, INDEX),
            is_old=np.zeros(graph.edges, bool),
            marks=np.zeros(graph.edges // 64 + 1, np.uint64),
            spares=np.arange(graph.edges if mends and context.limit else 0, dtype=INDEX),
        )

    def adopt(self, state: GsemoState, slot: int) -> None:
        state.population.trees[slot].sort()

    def evolve(self, state: GsemoState, stop: int) -> None:
        bench = self._bench
        while _begin(state, bench, self.degrees, stop):
            try:
                child = self._function(self._shown, bench.parent.copy(), self._rng)
            except numba.TypingError as error:
                if OperatorGraph.__name__ in str(error):
                    error.add_note(_WRAPPED)
                raise
            _offer(state, bench, self.degrees, checked_tree(self._shown, child, self._subject))

    def notes(self) -> list[str]:
        if not self.mended and not self.rejected:
            return []
        broken = f"{self.mended + self.rejected:,} of the {self.made:,} children of {self._name}"
        if not self.mended:
            return [f"{broken} broke the degree limit, and were rejected."]
        outcomes = f"{self.mended:,} were mended, and {self.rejected:,} rejected"
        return [f"{broken} broke the degree limit: {outcomes}."]


class _CompiledCalls(_PythonCalls):
    """The same in a compiled loop, which only comes back with a child that is no tree."""

    def __init__(self, context: MutationContext, function: Callable[..., Any], mends: bool) -> None:
        super().__init__(context, function, mends)
        compile_operator(function)

    def evolve(self, state: GsemoState, stop: int) -> None:
        graph = self._compiled_graph
        try:
            faulty = _evolve(
                self._function, graph, self._rng, state, self._bench, self.degrees, stop
            )
        except Exception as error:
            error.add_note(
                f"This comes from the compiled operator {self._name}. To see the line, run it "
                "without @numba.njit."
            )
            raise
        if faulty is not None:  # this check raises the error that names the fault
            checked_tree(self._shown, faulty, self._subject)


@numba.njit  # no kernel: it allocates, and is compiled for each operator
def _evolve(
    operator: Callable[..., Any],
    graph: CompiledGraph,
    rng: np.random.Generator,
    state: GsemoState,
    bench: _Bench,
    degrees: Degrees | None,
    stop: int,
) -> Any:
    while _begin(state, bench, degrees, stop):
        child = operator(graph, bench.parent.copy(), rng)
        if not _offer(state, bench, degrees, as_edges(child)):
            return child
    return None


@kernel
def _begin(state: GsemoState, bench: _Bench, degrees: Degrees | None, stop: int) -> bool:
    """Pick the next parent, and say whether there is to be a next child at all."""
    if not goes_on(state, stop):
        return False
    begin_child(state.population, state.counts[0], bench.child, degrees)
    for place in range(len(bench.parent)):
        bench.parent[place] = bench.child.link[place + 1]
    return True


@kernel
def _offer(state: GsemoState, bench: _Bench, degrees: Degrees | None, tree: np.ndarray) -> bool:
    """Offer this child if it keeps the limit or can be mended. Return False if it is no tree."""
    child, population = bench.child, state.population
    if not take_tree(state.edges.ends, tree, bench.latest_tree):
        return False
    state.counts[0].exchanges += _take_over(state.edges.weights, bench, degrees, tree)
    if degrees is not None:  # noqa: SIM102 - Numba prunes only a test that stands alone
        if not _keeps_limit(state.edges, bench, degrees):
            return True
    slot = free_slot(population)
    if offer_child(state, child):
        sort_distinct(population.trees[slot], bench.marks)
    return True


@inlined
def _take_over(
    weights: np.ndarray, bench: _Bench, degrees: Degrees | None, tree: np.ndarray
) -> int:
    """Make the child this tree, and return how many of its edges the parent lacks."""
    child, places, count = bench.child, bench.places, 0
    for place in range(len(tree)):
        if bench.parent[place] != tree[place]:
            places[INDEX(count)] = place
            count += 1
    for place in places[:count]:
        old, new = bench.parent[place], tree[place]
        child.link[place + 1], bench.is_old[old] = new, True
        for i in range(len(child.vector)):
            child.vector[i] += weights[new, i] - weights[old, i]
        if degrees is not None:
            count_edge(degrees, new, 1)
            count_edge(degrees, old, -1)
    child.status[0].exchanges = gained = count
    for place in places[:count]:
        gained -= bench.is_old[tree[place]]  # it has only moved
    for place in places[:count]:
        bench.is_old[bench.parent[place]] = False
    return gained


@inlined
def _keeps_limit(edges: SummedEdges, bench: _Bench, degrees: Degrees) -> bool:
    """Say whether the child keeps the degree limit, once it is mended if it may be."""
    least = 0
    for left in degrees.left:
        least = min(least, left)
    if least == 0 or not len(bench.spares):
        return least == 0
    forest = forest_of(bench.latest_tree)
    make_root(forest, INDEX(0))
    for node in range(1, len(bench.child.link)):
        bench.child.link[node] = forest.link[node]
    for edge in bench.parent:
        bench.is_old[edge] = True
    is_mended = mend(edges, bench.child, degrees, bench.spares, bench.is_old)
    for edge in bench.parent:
        bench.is_old[edge] = False
    return is_mended
