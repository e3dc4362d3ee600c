"""Edge selection: how likely each edge is to be the one that an exchange inserts."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from edgebias._checks import listed, one_of, real_number, whole_number
from edgebias._errors import InputError, excerpt
from edgebias._formats import as_graph, read_numbers
from edgebias._graph import Graph, as_numbers
from edgebias._seeds import generator
from edgebias.estimation._fronts import checked_steps, grid_shares
from edgebias.estimation._models import Fitted, paper_formula, read_fitted
from edgebias.estimation._ranks import SortedEdges, ranks_of
from edgebias.runtime._gsemo import (
    BIASED,
    MIXED,
    UNIFORM,
    Selection,
    alias_table,
    new_counter,
    sample_edges,
)

KINDS = {"uniform": UNIFORM, "biased": BIASED, "mixed": MIXED, "tuned": BIASED}
BETA_CANCELS = (
    "β cancels in edge selection, so this model searches exactly as the paper's formula does. "
    "Only another shape changes the search: another family of model, or --temper."
)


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
        shaped = any(value is not None for value in (model, temper, probabilities))
        self.kind = one_of("mutation", kind or ("biased" if shaped else "tuned"), KINDS)
        if shaped and self.kind in ("uniform", "tuned"):
            raise InputError(
                f"{self.kind} mutation takes no --model, --temper or --probabilities. "
                "Use --mutation biased or mixed."
            )
        if model is not None and probabilities is not None:
            raise InputError("Give either --model or --probabilities, not both.")
        self.temper = None if temper is None else real_number("--temper", temper, 0, 1e6)
        self._model = None if model is None else _as_fitted(model)
        self._given = None if probabilities is None else _as_given(probabilities)

    def __repr__(self) -> str:
        return f"<Mutation: {self.kind}>"

    def probabilities(self, graph: Any, seed: int | np.random.Generator = 0) -> np.ndarray:
        """Return q(e) for each edge. The seed breaks ties between ranks as it does in `solve`."""
        graph = as_graph(graph)
        biased = self._distribution(graph, generator(seed, "ranks"))
        return (biased + 1 / graph.edges) / 2 if self.kind == "mixed" else biased

    def sample(self, graph: Any, size: int, seed: int = 0) -> np.ndarray:
        """Draw edge indices from `probabilities(graph, seed)`, each in O(1)."""
        edges = np.empty(whole_number("size", size, 0), np.int64)
        table = alias_table(self.probabilities(graph, seed))
        sample_edges(table, new_counter(generator(seed, "sample")), edges)
        return edges

    def _selection(self, graph: Graph, rng: np.random.Generator) -> Selection:
        if self.kind == "uniform":
            return Selection(np.empty((0, 2), np.uint64), UNIFORM)
        return Selection(alias_table(self._distribution(graph, rng)), KINDS[self.kind])

    def _distribution(self, graph: Graph, rng: np.random.Generator) -> np.ndarray:
        if self.kind == "uniform":
            return np.full(graph.edges, 1 / graph.edges)
        if self.kind == "tuned":
            return _tuned(graph)
        if self._given is None:
            temper = self.temper if self.temper is not None else 0.5 if graph.objectives == 1 else 1
            return _by_rank(graph, self._model, temper, rng)
        with np.errstate(divide="ignore"):
            logarithms = np.log(_for_edges(self._given, graph))
        return _normalised(logarithms, 1 if self.temper is None else self.temper)

    def _record(self) -> dict[str, Any]:
        """For run.json."""
        given = self._given
        if given is not None:
            listing = list(given.items()) if isinstance(given, dict) else given.tolist()
            given = hashlib.sha256(ascii(listing).encode()).hexdigest()[:32]
        model = self._model and {
            "family": self._model.family,
            "parameters": dict(self._model.parameters),
            "ranking": self._model.key.ranking,
        }
        return {
            "mutation": self.kind,
            "model": model,
            "temper": self.temper,
            "probabilities": given,
        }

    def _notes(self) -> list[str]:
        return [BETA_CANCELS] if self._model and self._model.family == "paper" else []


def _tuned(graph: Graph) -> np.ndarray:
    """The selection that did best in benchmarks/tuning.py."""
    share = grid_shares(SortedEdges(graph), checked_steps(None, graph.objectives))[0]
    swept = (share > 0) / np.sqrt(share * (1 - share) + 0.01)
    return 0.95 * swept / swept.sum() + 0.05 / graph.edges


def _by_rank(
    graph: Graph, model: Fitted | None, temper: float, rng: np.random.Generator
) -> np.ndarray:
    model = model or paper_formula(graph.nodes)
    (ranks,) = ranks_of(SortedEdges(graph), [model.key.ranking], rng)
    # Leaving β out, rather than letting it cancel, makes the runs equal to the last bit.
    shape = replace(model, parameters={**model.parameters, "beta": 1.0})
    return _normalised(shape.log_curve(ranks.astype(float), graph.nodes), temper)


def _normalised(logarithms: np.ndarray, temper: float) -> np.ndarray:
    """p(r) underflows on large dense graphs, so it comes as its logarithm."""
    if not np.isfinite(logarithms.max()):
        raise InputError("The model gives no edge of this graph a positive, finite probability.")
    with np.errstate(over="ignore"):
        weights = (
            np.exp(temper * (logarithms - logarithms.max())) if temper else np.ones(len(logarithms))
        )
    return weights / weights.sum()


def _as_fitted(model: Any) -> Fitted:
    if isinstance(model, str | os.PathLike):
        return read_fitted(model)
    fitted = getattr(model, "_fitted", None)
    if not isinstance(fitted, Fitted):
        raise InputError(
            "model must be a fitted CurveModel, a model file or a shipped model's name."
        )
    return fitted


def _as_given(probabilities: Any) -> Any:
    if isinstance(probabilities, str | os.PathLike):
        probabilities = read_numbers(probabilities, ["probability"])[:, 0]
    by_pair = isinstance(probabilities, Mapping)
    values = as_numbers("probabilities", list(probabilities.values()) if by_pair else probabilities)
    if values.ndim != 1:
        raise InputError("probabilities must be a flat list, with one number for each edge.")
    if (bad := np.flatnonzero(~((values >= 0) & (values < np.inf)))).size:
        raise InputError(
            f"Probability number {bad[0] + 1} is {values[bad[0]]}. Each must be finite, from 0."
        )
    if not values.any():
        raise InputError("The probabilities are all zero, so no edge could be selected.")
    return dict(zip(probabilities, values.tolist())) if by_pair else values


def _for_edges(given: Any, graph: Graph) -> np.ndarray:
    if len(given) != graph.edges:
        raise InputError(
            f"There are {len(given):,} probabilities for {graph.edges:,} edges. Give one for each."
        )
    if not isinstance(given, dict):
        return np.asarray(given)
    values = []
    for pair in graph.ends.tolist():
        u, v = (graph.labels[node] for node in pair)
        if (value := given.get((u, v), given.get((v, u)))) is None:
            raise InputError(f"The probabilities lack the edge {excerpt(u)}-{excerpt(v)}.")
        values.append(value)
    return np.array(values)


def as_mutation(mutation: Any, **shape: Any) -> Mutation:
    if not isinstance(mutation, Mutation):
        return Mutation(mutation, **shape)
    if any(value is not None for value in shape.values()):
        raise InputError("Give model, temper and probabilities to the Mutation itself.")
    return mutation


def named_mutations(mutations: Any, model: Any, temper: float | None) -> dict[str, Mutation]:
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
        name: as_mutation(value, **({"model": model, "temper": temper} if name in shaped else {}))
        for name, value in items
    }
