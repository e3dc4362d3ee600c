"""The table of mutations, and the `Mutation` with which users name one."""

from collections.abc import Callable, Hashable, Mapping
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, TypeAlias, Union

import numpy as np
from numpy.typing import ArrayLike

from edgebias._checks import listed, one_of, real_number, whole_number
from edgebias._errors import InputError, excerpt
from edgebias._formats import GraphLike, as_graph
from edgebias._graph import Graph
from edgebias._output import PathLike
from edgebias._seeds import generator
from edgebias.estimation._models import is_edge_model
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep import Sweep
from edgebias.runtime._gsemo import alias_table, new_counter, sample_edges
from edgebias.runtime._mutations.given_probabilities import as_given
from edgebias.runtime._mutations.own_operator import (
    OwnOperator,
    checked_operator,
    use_building_blocks,
)
from edgebias.runtime._mutations.strategy import MutationContext, Strategy

if TYPE_CHECKING:
    from sklearn.base import BaseEstimator

# A model of ours or a regressor, the file or the name of a model, or a curve.
ModelLike: TypeAlias = Union["BaseEstimator", PathLike, Callable[..., ArrayLike]]
_ByEdge: TypeAlias = ArrayLike | Mapping[tuple[Hashable, Hashable], float]
ProbabilitiesLike: TypeAlias = _ByEdge | PathLike | Callable[[Graph], _ByEdge]
# The graph is left open, since an operator's has more than a `Graph`, or less if it is compiled.
Operator: TypeAlias = Callable[[Any, np.ndarray, np.random.Generator], ArrayLike]

# A line for each mutation, with its file in this folder and its class.
_STRATEGIES = (
    "uniform:Uniform",
    "biased:Biased",
    "mixed:Mixed",
    "tuned:Tuned",
    "guided:Guided",
    "subgraph:Subgraph",
)
_CLASSES = [resolve_name(f"{__package__}.{line}") for line in _STRATEGIES]
KINDS: dict[str, type[Strategy]] = {kind.name: kind for kind in _CLASSES}


class Mutation:
    """A way to make a child from a tree, for `solve`, `compare`, `scaling` and pymoo.

    Parameters
    ----------
    kind : {"uniform", "biased", "mixed", "tuned", "guided", "subgraph"}, optional
        The first four make the paper's exchanges, and differ in how they select the edge to add.
        "biased" selects it with q(e) ∝ p(rank of e)^temper, "mixed" tosses a coin between that
        and uniform, and "tuned" favours the edges of the graph's sweep. "guided" follows an edge
        model, and chooses the edge to drop too. "subgraph" is Bossek and Grimme's.
        The default is "tuned", or the kind that takes the other parameters given.
    model : model, path or name, optional
        For "biased" and "mixed", a curve p(r); the default is the paper's ((n-1)/n)^r. Since q
        sums to 1, a curve's factor β has no effect. For "guided", an edge model; the default is
        the shipped one.
    temper : float, optional
        The exponent τ. The default is the paper's: 1/2 for one weight, else 1.
    probabilities : array, dict, path or function, optional
        In place of a model: a number for each edge, in the graph's order or by pair of labels,
        or a function that returns them for a graph. They need not sum to 1, and are tempered
        only if `temper` is given.
    operator : function, optional
        In place of all the above, `f(graph, tree, rng)`, which returns the edge numbers of a child.
        `tree` is a sorted copy of the parent's, and `rng` a NumPy generator, from which all its
        random numbers should come. `graph` is the one that is searched: all its weights are
        minimised, forbidden edges are gone, and required ones are contracted, so that its edges
        may have other numbers than yours. `graph.degree_limits` has the most edges that each node
        may have. A child that is no spanning tree is an error. See also `cycle_of` and
        `minimum_tree`. Under `numba.njit`, the function runs in the compiled loop, and its graph
        has only `nodes`, `edges`, `objectives`, `ends`, `weights` and `degree_limits`.
    repair : bool, optional
        Whether an operator's child that breaks a degree limit is mended at random, as those of
        "uniform" are, or else rejected. The default is True, or what the run in `out` began with.

    Examples
    --------
    >>> from edgebias import Graph
    >>> path = Graph(3, [(0, 1), (1, 2)], [(1, 1), (2, 2)])
    >>> Mutation("biased").probabilities(path).round(3).tolist()
    [0.6, 0.4]
    """

    _operator: Callable[..., Any] | None = None  # older pickles lack these two
    _repair: bool | None = None

    def __init__(
        self,
        kind: str | None = None,
        *,
        model: ModelLike | None = None,
        temper: float | None = None,
        probabilities: ProbabilitiesLike | None = None,
        operator: Operator | None = None,
        repair: bool | None = None,
    ) -> None:
        options = {"model": model, "temper": temper, "probabilities": probabilities}
        given = [name for name, value in options.items() if value is not None]
        if operator is None:
            self.kind = one_of("mutation", kind or _default_kind(model, given), KINDS)
            _check_options(self.kind, given)
        elif given or kind not in (None, OwnOperator.name):
            raise InputError(
                "An operator makes the whole child. Give Mutation(operator=f) alone, with no "
                "kind, model, temper or probabilities."
            )
        else:
            self.kind, self._operator = OwnOperator.name, checked_operator(operator)
        if repair is not None:
            self._repair = _checked_repair(repair, operator)
        self.temper = None if temper is None else real_number("--temper", temper, 0, 1e6)
        self._model = None if model is None else KINDS[self.kind].checked_model(model)
        self._given = None if probabilities is None else as_given(probabilities)

    def __repr__(self) -> str:
        return f"<Mutation: {as_strategy(self).label}>"

    def probabilities(self, graph: GraphLike, seed: int | np.random.Generator = 0) -> np.ndarray:
        """Return q(e), how likely each edge is to be selected for adding.

        For "guided" and "subgraph" that depends on the direction, and this is the mean over them.
        The seed breaks ties between ranks as it does in `solve`.
        """
        problem = Problem.of(as_graph(graph))
        context = MutationContext(Sweep(problem.graph), generator(seed, "ranks"), problem)
        return as_strategy(self).probabilities(context)

    def sample(self, graph: GraphLike, size: int, seed: int = 0) -> np.ndarray:
        """Draw edge indices from `probabilities(graph, seed)`, each in O(1)."""
        edges = np.empty(whole_number("size", size, 0), np.int64)
        table = alias_table(self.probabilities(graph, seed))
        sample_edges(table, new_counter(generator(seed, "sample")), edges)
        return edges


def _default_kind(model: Any, options: list[str]) -> str:
    """Return the kind that takes the options given."""
    if model is not None and is_edge_model(model):
        return "guided"
    return "biased" if options else "tuned"


def _checked_repair(repair: Any, operator: Any) -> bool:
    if operator is None:
        raise InputError("repair goes with an operator: Mutation(operator=f, repair=False).")
    if not isinstance(repair, bool | np.bool_):
        raise InputError(f"repair must be True or False, not {excerpt(repair)}.")
    return bool(repair)


def _check_options(kind: str, options: list[str]) -> None:
    """Refuse the options that this kind does not take."""
    for name in options:
        if name not in KINDS[kind].takes:
            takers = ", ".join(other for other in KINDS if name in KINDS[other].takes)
            raise InputError(f"{kind} mutation takes no --{name}. Those that do are {takers}.")
    if "model" in options and "probabilities" in options:
        raise InputError("Give either --model or --probabilities, not both.")


def as_strategy(mutation: Any, **options: Any) -> Strategy:
    """Make a strategy from a `Mutation`, or from a kind with the options that `Mutation` takes."""
    _refuse_bare_function(mutation)
    if not isinstance(mutation, Mutation):
        mutation = Mutation(mutation, **options)
    elif any(value is not None for value in options.values()):
        raise InputError("Give its options, such as model and temper, to the Mutation itself.")
    if mutation._operator is not None:
        return OwnOperator(function=mutation._operator, repair=mutation._repair)
    return KINDS[mutation.kind](mutation._model, mutation.temper, mutation._given)


def _refuse_bare_function(mutation: Any) -> None:
    if callable(mutation) or hasattr(mutation, "predict"):
        raise InputError(
            "A model or a function is no mutation by itself. Give Mutation(operator=...), "
            "Mutation(model=...) or Mutation(probabilities=...)."
        )


def stand_in(name: str) -> Strategy:
    """Return a strategy that needs the same compiled code as any with this name."""
    if name == OwnOperator.name:
        return OwnOperator(function=use_building_blocks)
    return KINDS[name]()


def named_strategies(mutations: Any, model: Any, temper: float | None) -> dict[str, Strategy]:
    """Return an experiment's strategies. A model and a temper go to the kinds that take them."""
    named = _by_name(mutations)
    options: dict[str, dict[str, Any]] = {name: {} for name in named}
    for option, value in {"model": model, "temper": temper}.items():
        if value is None:
            continue
        kinds = _kinds_that_take(option, value)
        takers = [name for name, mutation in named.items() if str(mutation).lower() in kinds]
        if not takers:
            raise InputError(
                f"This --{option} would need {' or '.join(kinds)} among the mutations."
            )
        for name in takers:
            options[name][option] = value
    return {name: as_strategy(mutation, **options[name]) for name, mutation in named.items()}


def _by_name(mutations: Any) -> dict[str, Any]:
    """Name the mutations of a list after their kinds or functions. A dict has its own names."""
    if isinstance(mutations, Mapping):
        items = [(str(name), mutation) for name, mutation in mutations.items()]
    else:
        items = [(_name_of(mutation), mutation) for mutation in listed("--mutation", mutations)]
    if not items:
        raise InputError("Name at least one mutation.")
    names = [name for name, _ in items]
    for name in names:
        if names.count(name) > 1:
            raise InputError(
                f"Two mutations are called {excerpt(name)}. List each mutation once, or name them "
                "apart in a dict."
            )
    return dict(items)


def _name_of(mutation: Any) -> str:
    _refuse_bare_function(mutation)
    if isinstance(mutation, Mutation):
        return as_strategy(mutation).label
    return one_of("mutation", mutation, KINDS)


def _kinds_that_take(option: str, value: Any) -> list[str]:
    """List the kinds that take an option, and for a model, one of this sort."""
    kinds = [kind for kind in KINDS.values() if option in kind.takes]
    if option == "model":
        kinds = [kind for kind in kinds if kind.takes_edge_model == is_edge_model(value)]
    return [kind.name for kind in kinds]
