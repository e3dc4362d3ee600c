"""The table of mutations, and the `Mutation` with which users name one."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from edgebias._checks import listed, one_of, real_number, whole_number
from edgebias._errors import InputError
from edgebias._formats import as_graph
from edgebias._seeds import generator
from edgebias.estimation._fronts import Sweep
from edgebias.estimation._models import as_fitted
from edgebias.runtime._gsemo import alias_table, new_counter, sample_edges
from edgebias.runtime._mutations.biased import Biased
from edgebias.runtime._mutations.given import as_given
from edgebias.runtime._mutations.mixed import Mixed
from edgebias.runtime._mutations.strategy import Setting, Strategy
from edgebias.runtime._mutations.tuned import Tuned
from edgebias.runtime._mutations.uniform import Uniform

KINDS: dict[str, type[Strategy]] = {kind.name: kind for kind in (Uniform, Biased, Mixed, Tuned)}


class Mutation:
    """A way to select edges, for `solve`, `compare`, `scaling` and pymoo.

    A biased selection is q(e) ∝ p(rank of e)^temper. **β cancels** in it: a fitted model of the
    paper's family selects exactly as the paper's formula does. Only a model's shape matters.

    Parameters
    ----------
    kind : {"uniform", "biased", "mixed", "tuned"}, optional
        "mixed" tosses a coin in each iteration, between uniform and biased. "tuned" favours the
        edges that a weighted-sum sweep of the graph uses, and gives every edge some chance.
        The default is "tuned", or "biased" if any other parameter is given.
    model : CurveModel, path or name, optional
        Gives p(r) and the ranking. The default is the paper's ((n-1)/n)^r.
    temper : float, optional
        The exponent τ. The default is the paper's: 1/2 for one objective, else 1.
    probabilities : array, dict or path, optional
        In place of a model: a number for each edge, in the graph's order or by pair of labels.
        They need not sum to 1, and are tempered only if `temper` is given.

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
        self.kind = one_of("mutation", kind or ("biased" if shaped else "tuned"), KINDS)
        if set(shaped) - set(KINDS[self.kind].takes):
            raise InputError(
                f"{self.kind} mutation takes no --model, --temper or --probabilities. "
                "Use --mutation biased or mixed."
            )
        if model is not None and probabilities is not None:
            raise InputError("Give either --model or --probabilities, not both.")
        self.temper = None if temper is None else real_number("--temper", temper, 0, 1e6)
        self._model = None if model is None else as_fitted(model)
        self._given = None if probabilities is None else as_given(probabilities)

    def __repr__(self) -> str:
        return f"<Mutation: {self.kind}>"

    def probabilities(self, graph: Any, seed: int | np.random.Generator = 0) -> np.ndarray:
        """Return q(e) for each edge. The seed breaks ties between ranks as it does in `solve`."""
        setting = Setting(Sweep(as_graph(graph)), generator(seed, "ranks"))
        return as_strategy(self).probabilities(setting)

    def sample(self, graph: Any, size: int, seed: int = 0) -> np.ndarray:
        """Draw edge indices from `probabilities(graph, seed)`, each in O(1)."""
        edges = np.empty(whole_number("size", size, 0), np.int64)
        table = alias_table(self.probabilities(graph, seed))
        sample_edges(table, new_counter(generator(seed, "sample")), edges)
        return edges


def as_strategy(mutation: Any, **shape: Any) -> Strategy:
    """From a `Mutation`, or from a kind with its model, temper and probabilities."""
    if not isinstance(mutation, Mutation):
        mutation = Mutation(mutation, **shape)
    elif any(value is not None for value in shape.values()):
        raise InputError("Give model, temper and probabilities to the Mutation itself.")
    return KINDS[mutation.kind](mutation._model, mutation.temper, mutation._given)


def named_strategies(mutations: Any, model: Any, temper: float | None) -> dict[str, Strategy]:
    """The strategies of an experiment. A model and a temper go to the biased and mixed ones."""
    if isinstance(mutations, Mapping):
        items = [(str(name), value) for name, value in mutations.items()]
    else:
        values = listed("--mutation", mutations)
        items = [
            (v.kind if isinstance(v, Mutation) else one_of("mutation", v, KINDS), v) for v in values
        ]
    if not items or len(dict(items)) < len(items):
        raise InputError("List each mutation once, or name them apart in a dict.")
    shaped = [name for name, value in items if str(value).lower() in ("biased", "mixed")]
    if not shaped and (model is not None or temper is not None):
        raise InputError("--model and --temper need biased or mixed among the mutations.")
    return {
        name: as_strategy(value, **({"model": model, "temper": temper} if name in shaped else {}))
        for name, value in items
    }
