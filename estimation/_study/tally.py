"""Running sums of each rank's values over graphs.

The sums are whole numbers of 2**-40, so they come out the same in whatever order, and in whatever
pieces, graphs are added. That is why a result does not depend on jobs or interruptions.
"""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph, minimised
from edgebias._kernels import kernel, signed
from edgebias._runs import Arrays
from edgebias._seeds import stream
from edgebias.estimation._models import UNIT
from edgebias.estimation._study.method import Method
from edgebias.estimation._study.sources import Batch
from edgebias.fronts.ranks import RANKINGS, ranks_of
from edgebias.fronts.solvers import front_trees
from edgebias.fronts.sweep import Sweep
from edgebias.generators import generate

# A tally holds the numbers of `graphs`, `trees` and (if any) `rescaled` graphs, and for each
# ranking, indexed by rank:
#   <ranking>_occurs  the number of graphs in which the rank occurs
#   <ranking>_sums    four columns: the sums of share, membership, share² and membership²
# Both stop at their last entry that is not zero.
Tally = Arrays


class _Used(NamedTuple):
    """The edges that are in some tree. In a dense graph they are few."""

    edges: np.ndarray
    shares: np.ndarray


class _Ranks(NamedTuple):
    """Sums over the edges of each rank in one graph. They are zero between graphs."""

    edges: np.ndarray
    shares: np.ndarray
    members: np.ndarray


def tally_graphs(batch: Batch, method: Method) -> Tally:
    rankings = list(method.rankings)
    ours = [name for name in rankings if method.rankings[name] is None]
    occurs = np.zeros((len(rankings), 0), np.int32)
    sums, trees, rescaled = np.zeros((len(rankings), 0, 4), np.int64), 0, 0
    for graph, name in batch.graphs():
        sweep = Sweep(minimised(graph), method.steps, method.scale, quiet=True)
        if method.front == "grid":
            shares, count = sweep.shares(), sweep.count
            rescaled += sweep.rescales
        else:
            shares, count = _front_shares(sweep.graph, method.front)
        trees += count
        if graph.edges >= occurs.shape[1]:
            size = graph.edges + 16
            occurs, sums = _lengthened(occurs, size), _lengthened(sums, size)
            space = _Ranks(np.zeros(size, np.int32), np.zeros(size), np.zeros(size))
        edges = np.flatnonzero(shares > 0)
        used, ranks = _Used(edges, shares[edges]), method.own_ranks(graph, name)
        if ours:
            ranks |= zip(ours, ranks_of(sweep.edges, ours, stream(method.seed, "ranks", *name)))
        for i, ranking in enumerate(rankings):
            _add_graph(ranks[ranking], used, space, occurs[i], sums[i])

    tally = {"graphs": np.array(len(batch.recipes)), "trees": np.array(trees)}
    if rescaled:
        tally["rescaled"] = np.array(rescaled)
    for i, ranking in enumerate(rankings):
        tally[f"{ranking}_occurs"] = _compact(occurs[i, : _length(occurs[i])])
        tally[f"{ranking}_sums"] = sums[i, : _length(sums[i, :, 1])].copy()
    return tally


def _front_shares(graph: Graph, front: str) -> tuple[np.ndarray, int]:
    trees = front_trees(graph, front)
    return trees.shares(graph.edges), len(trees)


@kernel
def _add_graph(
    ranks: np.ndarray, used: _Used, space: _Ranks, occurs: np.ndarray, sums: np.ndarray
) -> None:
    """Average over the edges of each rank, and add."""
    for rank in ranks:
        space.edges[rank] += 1
    for i, edge in enumerate(used.edges):
        space.shares[ranks[edge]] += used.shares[i]
        space.members[ranks[edge]] += 1.0
    for edge in used.edges:
        rank = ranks[edge]
        for i, total in enumerate((space.shares[rank], space.members[rank])):
            value = total / space.edges[rank]
            sums[rank, i] += signed(value / UNIT + 0.5)
            sums[rank, i + 2] += signed(value * value / UNIT + 0.5)
        space.shares[rank] = space.members[rank] = 0.0  # so the rank's other edges add nothing
    for rank in range(len(ranks) + 1):
        occurs[rank] += space.edges[rank] > 0
        space.edges[rank] = 0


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


def warm_up(objectives: Iterable[int], method: Method) -> None:
    """Compile what tallying needs."""
    ours = dict.fromkeys(["order", *(name for name in RANKINGS if name in method.rankings)])
    for count in set(objectives):
        # Large enough for the sweep's own kernels, or small enough for an exact front.
        nodes = 80 if method.front == "grid" else 5
        batch = Batch("", count, [partial(generate, "DEG-" + "RND" * count, nodes)], [("",)])
        tally_graphs(batch, Method(ours, [], method.front, scale=method.scale))
