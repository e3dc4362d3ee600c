"""Running sums of each rank's values over a study's graphs: in pieces, and saved as they grow.

The sums are whole numbers of 2**-40, so they come out the same in whatever order, and in whatever
pieces, graphs are added. That is why a result does not depend on jobs or interruptions.
"""

from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from edgebias._errors import InputError
from edgebias._graph import Graph, minimised
from edgebias._kernels import kernel, signed
from edgebias._runs import Arrays, Checkpoint, Piece, Workers
from edgebias._seeds import stream
from edgebias.estimation._models import GROUPS, UNIT, group_name
from edgebias.estimation._study.method import StudyMethod
from edgebias.estimation._study.sources import GraphBatch, Sample
from edgebias.fronts.problem import Problem
from edgebias.fronts.ranks import RANKINGS, SortedEdges, ranks_of
from edgebias.fronts.solvers import front_trees, whole_front
from edgebias.fronts.sweep import Sweep, sweep_of
from edgebias.generators import generate

# A tally holds the numbers of `graphs`, `trees` and (if any) `rescaled` graphs, and for each
# ranking, indexed by rank:
#   <ranking>_occurs  the number of graphs in which the rank occurs
#   <ranking>_sums    four columns: the sums of share, membership, share² and membership²
# Both stop at their last entry that is not zero.
Tally = Arrays
_EDGES_A_TASK = 2_000_000  # a few tenths of a second, which is what an interruption loses


class _Used(NamedTuple):
    """The edges that are in some tree. In a dense graph they are few."""

    edges: np.ndarray
    shares: np.ndarray


class _ByRank(NamedTuple):
    """Sums over the edges of each rank in one graph. They are zero between graphs."""

    edges: np.ndarray
    shares: np.ndarray
    members: np.ndarray


class _Measured(NamedTuple):
    """What the front of one graph gives."""

    shares: np.ndarray
    trees: int
    rescaled: bool
    edges: SortedEdges  # which the ranking can start from


def tallied(
    found: list[Sample], method: StudyMethod, workers: Workers, checkpoint: Checkpoint
) -> Generator[tuple[Sample, list[Tally]], None, None]:
    """Yield each sample as soon as it is complete, with the tallies of its groups."""
    pieces, positions = [], []
    for position, sample in enumerate(found):
        for piece in _remaining_pieces(position, sample, method, checkpoint):
            pieces.append(piece)
            positions.append(position)
    if sum(piece.effort for piece in pieces) < 4 * _EDGES_A_TASK or len(pieces) == 1:
        workers.stay_small()
    compile_all = partial(_warm_up, [s.objectives for s in found], replace(method, families={}))

    def with_groups(position: int) -> tuple[Sample, list[Tally]]:
        names = (group_name(position, i) for i in range(min(GROUPS, found[position].count)))
        return found[position], list(map(checkpoint.reload, names))

    yielded = 0  # pieces come in the samples' order, so all samples before a piece's are complete
    for place in checkpoint.completing(pieces, workers, "Sweeping graphs", compile_all):
        yield from map(with_groups, range(yielded, positions[place]))
        yielded = positions[place]
    yield from map(with_groups, range(yielded, len(found)))


def _remaining_pieces(
    position: int, sample: Sample, method: StudyMethod, checkpoint: Checkpoint
) -> Iterator[Piece]:
    """Cut what is left of one sample into pieces. A group's tally holds its first graphs."""
    effort = _effort(sample, method)
    size = max(1, _EDGES_A_TASK // effort)
    own = method.for_sample(sample)

    def task(indices: range) -> partial[Tally]:
        return partial(tally_graphs, sample.batch(indices), own)

    for group in range(min(GROUPS, sample.count)):
        name = group_name(position, group)
        saved = checkpoint.load(name)
        done = int(saved["graphs"]) if saved else 0
        members = range(group, sample.count, GROUPS)
        for start in range(done, len(members), size):
            indices = members[start : start + size]
            join = _joined if start else None
            yield Piece(name, partial(task, indices), effort * len(indices), join)


def _joined(saved: Tally, new: Tally) -> Tally:
    return merged([saved, new])


def _effort(sample: Sample, method: StudyMethod) -> int:
    """Guess the cost of one graph, in edges of a dense bi-objective sweep."""
    size = sample.edges + 20 * sample.nodes + 1000
    if method.max_degree is not None:
        size *= 200
    if method.front == "exact":
        return size * (4 * sample.nodes) ** (sample.objectives - 1)
    if method.front == "supported" or sample.objectives > 2:
        return 30 * size
    return size


def tally_graphs(batch: GraphBatch, method: StudyMethod) -> Tally:
    """Return the sums over some graphs."""
    rankings = list(method.rankings)
    ours = [name for name in rankings if method.rankings[name] is None]
    occurs = np.zeros((len(rankings), 0), np.int32)
    sums = np.zeros((len(rankings), 0, 4), np.int64)
    trees = rescaled = 0
    for graph, name in batch.graphs():
        try:
            measured = _measured(graph, method)
        except InputError as error:
            raise InputError(
                f"{batch.name}, graph {name[-1]} at n = {graph.nodes}: {error}"
            ) from None
        trees += measured.trees
        rescaled += measured.rescaled
        if graph.edges >= occurs.shape[1]:
            size = graph.edges + 16
            occurs, sums = _lengthened(occurs, size), _lengthened(sums, size)
            space = _ByRank(np.zeros(size, np.int32), np.zeros(size), np.zeros(size))
        edges = np.flatnonzero(measured.shares > 0)
        used = _Used(edges, measured.shares[edges])
        ranks = method.own_ranks(graph, name)
        if ours:
            ranks |= zip(ours, ranks_of(measured.edges, ours, stream(method.seed, "ranks", *name)))
        for i, ranking in enumerate(rankings):
            _add_graph(ranks[ranking], used, space, occurs[i], sums[i])

    tally = {"graphs": np.array(len(batch.recipes)), "trees": np.array(trees)}
    if rescaled:
        tally["rescaled"] = np.array(rescaled)
    for i, ranking in enumerate(rankings):
        tally[f"{ranking}_occurs"] = _compact(occurs[i, : _length(occurs[i])])
        tally[f"{ranking}_sums"] = sums[i, : _length(sums[i, :, 1])].copy()
    return tally


def _measured(graph: Graph, method: StudyMethod) -> _Measured:
    """Find one graph's front, and each edge's share of its trees."""
    if method.max_degree is not None:
        return _measured_within_limit(graph, method)
    sweep = Sweep(minimised(graph), method.steps, method.scale, quiet=True)
    if method.front == "grid":
        return _Measured(sweep.shares(), sweep.count, sweep.rescales, sweep.edges)
    trees = front_trees(sweep.graph, method.front)
    return _Measured(trees.shares(graph.edges), len(trees), False, sweep.edges)


def _measured_within_limit(graph: Graph, method: StudyMethod) -> _Measured:
    # Without required or forbidden edges, the problem's graph has the same edges as this one.
    problem = Problem.of(graph, max_degree=method.max_degree)
    sweep = sweep_of(problem, method.steps, method.scale, quiet=True)
    if method.front == "grid":
        return _Measured(sweep.shares(), sweep.count, sweep.rescales, sweep.edges)
    trees = whole_front(problem).trees
    return _Measured(trees.shares(graph.edges), len(trees), False, sweep.edges)


@kernel
def _add_graph(
    ranks: np.ndarray, used: _Used, space: _ByRank, occurs: np.ndarray, sums: np.ndarray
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
    """Add tallies up."""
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
    """Return the length of a column without the zeros at its end."""
    return len(column) - int(np.argmax(column[::-1] != 0))


def _compact(counts: np.ndarray) -> np.ndarray:
    return counts.astype(np.min_scalar_type(counts.max()))


def _warm_up(objectives: Iterable[int], method: StudyMethod) -> None:
    """Compile what tallying needs."""
    ours = dict.fromkeys(["order", *(name for name in RANKINGS if name in method.rankings)])
    for count in set(objectives):
        # Large enough for the sweep's own kernels, or small enough for an exact front.
        nodes = 80 if method.front == "grid" else 5
        recipe = partial(generate, f"DEG-{count * 'RND'}", nodes)
        limit = None if method.max_degree is None else 3
        steps = None if limit is None or method.front != "grid" else 2
        small = StudyMethod(ours, [], method.front, steps, method.scale, max_degree=limit)
        tally_graphs(GraphBatch("", count, [recipe], [("",)]), small)
