"""Running sums of each rank's values over graphs.

The sums are whole numbers of 2**-40, so they come out the same in whatever order, and in whatever
pieces, graphs are added. That is why a result does not depend on jobs or interruptions.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from edgebias._formats import as_graph
from edgebias._graph import unchecked_graph
from edgebias._kernels import kernel, signed
from edgebias._runs import Arrays
from edgebias._seeds import stream
from edgebias.estimation._fronts import front_trees, grid_shares, shares_of
from edgebias.estimation._models import UNIT
from edgebias.estimation._ranks import SortedEdges, ranks_of
from edgebias.estimation._study.sources import Batch

# A tally holds `graphs` and `trees`, and for each ranking, indexed by rank:
#   <ranking>_occurs  the number of graphs in which the rank occurs
#   <ranking>_sums    four columns: the sums of share, membership, share² and membership²
# Both stop at their last entry that is not zero.
Tally = Arrays


@dataclass(frozen=True)
class Method:
    """How a study is made, under the names that run.json uses."""

    ranking: list[str]
    statistic: list[str]
    front: str
    steps: int | None
    seed: int


def tally_graphs(batch: Batch, method: Method) -> Tally:
    rankings = method.ranking
    occurs = np.zeros((len(rankings), 0), np.int32)
    sums, trees = np.zeros((len(rankings), 0, 4), np.int64), 0
    for graph, name in batch.graphs():
        edges = SortedEdges(graph)
        if method.steps is not None:
            shares, count = grid_shares(edges, method.steps)
        else:
            shares, count = shares_of(graph, front_trees(graph, method.front))
        trees += count
        if graph.edges >= occurs.shape[1]:
            size = graph.edges + 16
            occurs, sums = _lengthened(occurs, size), _lengthened(sums, size)
            space = np.zeros((size, 3))
        for i, ranks in enumerate(ranks_of(edges, rankings, stream(method.seed, "ranks", *name))):
            _add_graph(ranks, shares, space, occurs[i], sums[i])

    tally = {"graphs": np.array(len(batch.recipes)), "trees": np.array(trees)}
    for i, ranking in enumerate(rankings):
        tally[f"{ranking}_occurs"] = _compact(occurs[i, : _length(occurs[i])])
        tally[f"{ranking}_sums"] = sums[i, : _length(sums[i, :, 1])].copy()
    return tally


@kernel
def _add_graph(
    ranks: np.ndarray, shares: np.ndarray, space: np.ndarray, occurs: np.ndarray, sums: np.ndarray
) -> None:
    """Average over the edges of each rank, and add. `space` is zero before and after."""
    for edge in range(len(ranks)):
        space[ranks[edge], 2] += 1.0
        if shares[edge] > 0.0:
            space[ranks[edge], 0] += shares[edge]
            space[ranks[edge], 1] += 1.0
    for rank in range(len(ranks) + 1):
        occurs[rank] += space[rank, 2] > 0.0
        if space[rank, 1] > 0.0:
            for i in range(2):
                value, space[rank, i] = space[rank, i] / space[rank, 2], 0.0
                sums[rank, i] += signed(value / UNIT + 0.5)
                sums[rank, i + 2] += signed(value * value / UNIT + 0.5)
        space[rank, 2] = 0.0


def merged(tallies: Iterable[Tally]) -> Tally:
    total: Tally = {}
    for tally in tallies:
        for name, part in tally.items():
            if part.ndim == 0:
                total[name] = np.array(total.get(name, 0) + part)
                continue
            so_far = total.get(name, np.zeros((0, *part.shape[1:]), np.int64))
            if len(part) > len(so_far):
                so_far = _lengthened(so_far[None], len(part))[0]
            so_far[: len(part)] += part
            total[name] = so_far
    return {name: _compact(part) if part.ndim == 1 else part for name, part in total.items()}


def _lengthened(array: np.ndarray, length: int) -> np.ndarray:
    longer = np.zeros((len(array), length, *array.shape[2:]), array.dtype)
    longer[:, : array.shape[1]] = array
    return longer


def _length(column: np.ndarray) -> int:
    return len(column) - int(np.argmax(column[::-1] != 0))


def _compact(counts: np.ndarray) -> np.ndarray:
    return counts.astype(np.min_scalar_type(counts.max()))


def warm_up(objectives: Iterable[int], front: str) -> None:
    """Compile what tallying needs."""
    for count in set(objectives):
        weights = np.array([(1.0, 9.0), (4.0, 4.0), (9.0, 1.0)])[:, np.arange(count) % 2]
        graph = unchecked_graph(3, np.array([(0, 1), (1, 2), (0, 2)]), weights)
        steps = 2 if front == "grid" else None
        batch = Batch("", count, [partial(as_graph, graph)], [("",)])
        tally_graphs(batch, Method(["order"], [], front, steps, seed=0))
