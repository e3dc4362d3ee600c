"""Tallying all graphs of a study: in pieces, on workers, and saved as it goes."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from functools import partial

from edgebias._runs import Checkpoint, Workers, progress_bar
from edgebias.estimation._models import GROUPS, group_name
from edgebias.estimation._study.method import Method
from edgebias.estimation._study.sources import Sample
from edgebias.estimation._study.tally import Tally, merged, tally_graphs, warm_up
from edgebias.fronts.solvers import checked_front

_EDGES_A_TASK = 2_000_000  # a few tenths of a second, which is what an interruption loses


def tallied(
    found: list[Sample], method: Method, workers: Workers, checkpoint: Checkpoint
) -> Generator[tuple[Sample, list[Tally]], None, None]:
    """Yield each sample as soon as it is complete, with the tallies of its groups."""
    pieces = list(_remaining_pieces(found, method, checkpoint))

    def task(position: int, indices: range) -> partial[Tally]:
        sample = found[position]
        steps = checked_front(method.front, method.steps, sample.objectives)
        own = replace(method, steps=steps, scale=sample.scale(method.scale), families={})
        return partial(tally_graphs, sample.batch(indices), own)

    total = sum(_effort(found[position], method) * len(indices) for position, indices in pieces)
    if total < 4 * _EDGES_A_TASK or len(pieces) == 1:
        workers.stay_small()
    compile_all = partial(warm_up, [s.objectives for s in found], replace(method, families={}))

    def with_groups(position: int) -> tuple[Sample, list[Tally]]:
        names = (group_name(position, i) for i in range(min(GROUPS, found[position].count)))
        return found[position], list(map(checkpoint.reload, names))

    yielded = 0  # pieces come in the samples' order, so all samples before a piece's are complete
    with progress_bar("Sweeping graphs", total) as advance:
        results = workers.map((task(*piece) for piece in pieces), compile_all)
        for tally, (position, indices) in zip(results, pieces):
            name = group_name(position, indices.start % GROUPS)
            if indices.start >= GROUPS:
                tally = merged([checkpoint.reload(name), tally])
            checkpoint.save(name, tally)
            advance(_effort(found[position], method) * len(indices))
            yield from map(with_groups, range(yielded, position))
            yielded = position
        yield from map(with_groups, range(yielded, len(found)))


def _effort(sample: Sample, method: Method) -> int:
    """A rough cost of one graph, in edges of a dense bi-objective sweep."""
    size = sample.edges + 20 * sample.nodes + 1000
    if method.front == "exact":
        return size * (4 * sample.nodes) ** (sample.objectives - 1)
    return size * (30 if method.front == "supported" or sample.objectives > 2 else 1)


def _remaining_pieces(
    found: list[Sample], method: Method, checkpoint: Checkpoint
) -> Iterator[tuple[int, range]]:
    """A group's tally always holds its first graphs, so its count says where to go on."""
    for position, sample in enumerate(found):
        size = max(1, _EDGES_A_TASK // _effort(sample, method))
        for group in range(min(GROUPS, sample.count)):
            saved = checkpoint.load(group_name(position, group))
            indices = range(group, sample.count, GROUPS)[int(saved["graphs"]) if saved else 0 :]
            for start in range(0, len(indices), size):
                yield position, indices[start : start + size]
