"""The table of mutations, and the `Mutation` with which users name one."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from edgebias._checks import listed, one_of, real_number, whole_number
from edgebias._errors import InputError
from edgebias._formats import as_graph
from edgebias._seeds import generator
from edgebias.estimation._models import is_edge_model
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep import Sweep
from edgebias.runtime._gsemo import alias_table, new_counter, sample_edges
from edgebias.runtime._mutations.biased import Biased
from edgebias.runtime._mutations.given import as_given
from edgebias.runtime._mutations.guided import Guided
from edgebias.runtime._mutations.mixed import Mixed
from edgebias.runtime._mutations.strategy import Setting, Strategy
from edgebias.runtime._mutations.subgraph import Subgraph
from edgebias.runtime._mutations.tuned import Tuned
from edgebias.runtime._mutations.uniform import Uniform

KINDS: dict[str, type[Strategy]] = {
    kind.name: kind for kind in (Uniform, Biased, Mixed, Tuned, Guided, Subgraph)
}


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

    Examples
    --------
    >>> from edgebias import Graph
    >>> path = Graph(3, [(0, 1), (1, 2)], [(1, 1), (2, 2)])
    >>> Mutation("biased").probabilities(path).round(3).tolist()
    [0.6, 0.4]
    """

    def __init__(
        self,
        kind: str | None = None,
        *,
        model: Any = None,
        temper: float | None = None,
        probabilities: Any = None,
    ) -> None:
        shape = {"model": model, "temper": temper, "probabilities": probabilities}
        shaped = [name for name, value in shape.items() if value is not None]
        if kind is None and model is not None and is_edge_model(model):
            kind = "guided"
        self.kind = one_of("mutation", kind or ("biased" if shaped else "tuned"), KINDS)
        for name in shaped:
            if name not in KINDS[self.kind].takes:
                takers = ", ".join(other for other in KINDS if name in KINDS[other].takes)
                raise InputError(
                    f"{self.kind} mutation takes no --{name}. Those that do are {takers}."
                )
        if model is not None and probabilities is not None:
            raise InputError("Give either --model or --probabilities, not both.")
        self.temper = None if temper is None else real_number("--temper", temper, 0, 1e6)
        self._model = None if model is None else KINDS[self.kind].checked_model(model)
        self._given = None if probabilities is None else as_given(probabilities)

    def __repr__(self) -> str:
        return f"<Mutation: {self.kind}>"

    def probabilities(self, graph: Any, seed: int | np.random.Generator = 0) -> np.ndarray:
        """Return q(e), how likely each edge is to be selected for adding.

        For "guided" and "subgraph" that depends on the direction, and this is the mean over them.
        The seed breaks ties between ranks as it does in `solve`.
        """
        problem = Problem.of(as_graph(graph))
        setting = Setting(Sweep(problem.graph), generator(seed, "ranks"), problem)
        return as_strategy(self).probabilities(setting)

    def sample(self, graph: Any, size: int, seed: int = 0) -> np.ndarray:
        """Draw edge indices from `probabilities(graph, seed)`, each in O(1)."""
        edges = np.empty(whole_number("size", size, 0), np.int64)
        table = alias_table(self.probabilities(graph, seed))
        sample_edges(table, new_counter(generator(seed, "sample")), edges)
        return edges


def as_strategy(mutation: Any, **shape: Any) -> Strategy:
    """From a `Mutation`, or from a kind with its model, temper and probabilities."""
    if callable(mutation) or hasattr(mutation, "predict"):
        raise InputError(
            "A model or a function is no mutation by itself. "
            "Give Mutation(model=...) or Mutation(probabilities=...)."
        )
    if not isinstance(mutation, Mutation):
        mutation = Mutation(mutation, **shape)
    elif any(value is not None for value in shape.values()):
        raise InputError("Give model, temper and probabilities to the Mutation itself.")
    return KINDS[mutation.kind](mutation._model, mutation.temper, mutation._given)


def named_strategies(mutations: Any, model: Any, temper: float | None) -> dict[str, Strategy]:
    """The strategies of an experiment. A model and a temper go to the kinds that take them."""
    if isinstance(mutations, Mapping):
        items = [(str(name), value) for name, value in mutations.items()]
    else:
        values = listed("--mutation", mutations)
        items = [
            (v.kind if isinstance(v, Mutation) else one_of("mutation", v, KINDS), v) for v in values
        ]
    if not items or len(dict(items)) < len(items):
        raise InputError("List each mutation once, or name them apart in a dict.")
    options: dict[str, dict[str, Any]] = {name: {} for name, _ in items}
    for_curves = ["biased", "mixed"]
    for option, value in {"model": model, "temper": temper}.items():
        if value is not None:
            kinds = ["guided"] if option == "model" and is_edge_model(value) else for_curves
            takers = [name for name, kind in items if str(kind).lower() in kinds]
            if not takers:
                raise InputError(
                    f"This --{option} would need {' or '.join(kinds)} among the mutations."
                )
            for name in takers:
                options[name][option] = value
    return {name: as_strategy(value, **options[name]) for name, value in items}
