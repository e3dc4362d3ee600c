"""The three rankings of edges."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from edgebias._checks import as_numbers, one_of
from edgebias._errors import InputError
from edgebias._formats import as_graph
from edgebias._graph import Graph, minimised
from edgebias._kernels import INDEX, kernel
from edgebias._seeds import checked_seed, stream
from edgebias.fronts.ranks.domination import Domination
from edgebias.fronts.ranks.ranking_names import RANKINGS
from edgebias.fronts.ranks.sorted_edges import SortedEdges


def rank_edges(graph: Any, ranking: Any = "order", *, seed: int = 0) -> np.ndarray:
    """Return the rank of each edge, from 1.

    Parameters
    ----------
    graph : Graph, or anything that `as_graph` takes
    ranking : {"order", "count", "level"} or function
        "count" is the domination number: how many edges, itself included, weakly dominate an
        edge. "order" is the position by that number, with ties broken at random. "level" is the
        non-domination level. In a weight that the graph maximises, more is better. A function
        gives a score for each edge of a graph, and the lowest score has rank 1.
    seed : int
        Breaks the ties of "order".

    Examples
    --------
    >>> from edgebias import Graph
    >>> triangle = Graph(3, [(0, 1), (1, 2), (0, 2)], [(1, 4), (2, 2), (4, 4)])
    >>> rank_edges(triangle, "count").tolist()
    [1, 1, 3]
    """
    rng = stream(checked_seed(seed), "ranks")
    if callable(ranking):
        return own_ranks(ranking, as_graph(graph), rng).astype(np.int64)
    ranking = one_of("ranking", ranking, RANKINGS)
    return ranks_of(SortedEdges(minimised(as_graph(graph))), [ranking], rng)[0].astype(np.int64)


def own_ranks(scorer: Callable[[Graph], Any], graph: Graph, rng: np.random.Generator) -> np.ndarray:
    """Rank the edges by a user's scores, the lowest first. Ties are broken at random."""
    subject = f"The scores of the ranking {getattr(scorer, '__name__', scorer)!r}"
    scores = as_numbers(subject, scorer(graph))
    if scores.shape not in ((graph.edges,), (graph.edges, 1)):
        raise InputError(
            f"{subject} have the shape {scores.shape}. Return one number for each of the "
            f"{graph.edges:,} edges, in the order of graph.ends."
        )
    if np.isnan(scores).any():
        raise InputError(f"{subject} hold NaN, for edge {np.isnan(scores).argmax()}. Score it too.")
    ranks = np.empty(graph.edges, np.uint32)
    ranks[np.lexsort((rng.random(graph.edges), scores.ravel()))] = np.arange(1, graph.edges + 1)
    return ranks


def ranks_of(
    edges: SortedEdges, rankings: Sequence[str], rng: np.random.Generator
) -> list[np.ndarray]:
    """Return the edges' ranks in each of these built-in rankings."""
    ranks, domination = {}, Domination(edges)
    if "level" in rankings:
        ranks["level"] = domination.levels()
    if "count" in rankings or "order" in rankings:
        ranks["count"] = domination.numbers()
    if "order" in rankings:
        ranks["order"] = positions(ranks["count"], rng)
    return [ranks[name] for name in rankings]


def positions(numbers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return each edge's position, from 1, by its number from 1 to m. Ties fall at random."""
    count, rank = len(numbers), np.empty(len(numbers), INDEX)
    _shuffle_ties(numbers, rng.random(count), _Piles(*np.zeros((3, count + 2), INDEX)), rank)
    return rank


class _Piles(NamedTuple):
    """The edges of each number, end to end in `edges`."""

    start: np.ndarray
    size: np.ndarray
    edges: np.ndarray


@kernel
def _shuffle_ties(numbers: np.ndarray, chance: np.ndarray, piles: _Piles, rank: np.ndarray) -> None:
    """Sort by counting, with each edge at a uniform place among its equals so far."""
    for edge in range(len(numbers)):
        piles.start[numbers[edge] + INDEX(1)] += 1
    for i in range(len(numbers)):
        piles.start[i + 1] += piles.start[i]
    for edge in range(len(numbers)):
        start, equals = piles.start[numbers[edge]], piles.size[numbers[edge]]
        place = start + INDEX(chance[edge] * (equals + 1))
        piles.edges[start + equals] = piles.edges[place]
        piles.edges[place] = edge
        piles.size[numbers[edge]] += 1
    for i in range(len(numbers)):
        rank[piles.edges[i]] = i + 1
