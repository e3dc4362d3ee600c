"""The two passes of `learn` over its graphs: gathering examples, then scoring held-out edges.

Every fifth graph of a sample is held out. Of a sample of one graph, a fifth of the edges is.
"""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph, minimised
from edgebias._runs import Arrays, Checkpoint, Piece, Workers
from edgebias._seeds import stream
from edgebias.estimation._models import (
    DIRECTIONS,
    FAMILIES,
    CurvePoints,
    EdgeFit,
    Examples,
    Fitted,
    Key,
    examples_of,
)
from edgebias.estimation._study.edge_scores import added, score_sums
from edgebias.estimation._study.sources import GraphBatch, Sample
from edgebias.fronts.ranks import ranks_of
from edgebias.fronts.sweep import Sweep

_HOLD_EVERY = 5
_EDGES_A_PIECE = 200_000  # about half a second, which is what an interruption loses
_RANK_BIN = 0.03  # the width of the bins that curves are fitted to, relative to their rank
_BINS = 700  # enough for any graph


class Setting(NamedTuple):
    """How the graphs of one sample are swept and held out. Saved stamps hold this class's name."""

    steps: int | None
    scale: str
    seed: int
    by_edges: bool


class Gathered(NamedTuple):
    """What the first pass finds in one sample."""

    kept: Examples
    held: Examples
    curves: list[Fitted]  # one of each family, fitted to the edges that are not held out
    rescaled: int


class _SweptGraph(NamedTuple):
    """One graph with its true shares, its ranks and the mask of its held-out edges."""

    graph: Graph
    stream_name: tuple[str | int, ...]
    shares: np.ndarray
    ranks: np.ndarray
    held: np.ndarray
    rescaled: bool


class _Portion(NamedTuple):
    position: int  # of its sample
    indices: range


@dataclass(frozen=True)
class Passes:
    """Both passes save each piece, and skip those that are saved."""

    found: list[Sample]
    settings: list[Setting]
    workers: Workers
    checkpoint: Checkpoint

    def gather(self) -> list[Gathered]:
        totals: list[Arrays] = [{} for _ in self.found]
        pieces = self._pieces(slice(None))
        tasks = [partial(_gather, setting) for setting in self.settings]
        for piece, arrays in self._results("Learning from graphs", "examples", pieces, tasks):
            totals[piece.position] = _joined(totals[piece.position], arrays)
        return list(map(_gathered, self.found, totals))

    def score(self, fit: EdgeFit, curves: list[list[Fitted]]) -> list[Arrays]:
        """Return each sample's sums, with a row for `fit` and then one for each of its curves."""
        totals: list[Arrays] = [{} for _ in self.found]
        pieces = self._pieces(slice(1, None, _HOLD_EVERY))
        tasks = [partial(_score, setting, fit, own) for setting, own in zip(self.settings, curves)]
        for piece, arrays in self._results("Scoring held-out edges", "scores", pieces, tasks):
            totals[piece.position] = added(totals[piece.position], arrays)
        return totals

    def _pieces(self, chosen: slice) -> list[_Portion]:
        pieces = []
        for position, sample in enumerate(self.found):
            size = max(1, _EDGES_A_PIECE // (sample.edges + 2000))
            indices = range(sample.count)[chosen] or range(1)
            pieces += [
                _Portion(position, indices[i : i + size]) for i in range(0, len(indices), size)
            ]
        return pieces

    def _results(
        self, title: str, kind: str, pieces: list[_Portion], tasks: list[partial[Arrays]]
    ) -> Iterator[tuple[_Portion, Arrays]]:
        """Yield each piece's result in order, computing what is not saved.

        A stamp tells whether a saved piece had the same graphs and models.
        """

        def name(piece: _Portion) -> str:
            return f"{kind}-{piece.position}-{piece.indices.start}"

        def stamp(piece: _Portion) -> str:
            inputs = list(piece.indices), tasks[piece.position].args
            return hashlib.sha256(ascii(inputs).encode()).hexdigest()

        def task(piece: _Portion) -> Callable[[], Arrays]:
            batch = self.found[piece.position].batch(piece.indices)
            return partial(_stamped, tasks[piece.position], batch, stamp(piece))

        def is_saved(piece: _Portion) -> bool:
            saved = self.checkpoint.load(name(piece))
            return saved is not None and str(saved.get("stamp")) == stamp(piece)

        missing = [
            Piece(name(piece), partial(task, piece), self._effort(piece))
            for piece in pieces
            if not is_saved(piece)
        ]
        self.checkpoint.complete(missing, self.workers, title)
        for piece in pieces:
            arrays = self.checkpoint.reload(name(piece))
            yield piece, {key: part for key, part in arrays.items() if key != "stamp"}

    def _effort(self, piece: _Portion) -> int:
        return (self.found[piece.position].edges + 2000) * len(piece.indices)

    def is_small(self) -> bool:
        return sum(map(self._effort, self._pieces(slice(None)))) < 12 * _EDGES_A_PIECE


def _stamped(task: Callable[[GraphBatch], Arrays], batch: GraphBatch, stamp: str) -> Arrays:
    return task(batch) | {"stamp": np.array(stamp)}


def _swept_graphs(batch: GraphBatch, setting: Setting) -> Iterator[_SweptGraph]:
    for graph, name in batch.graphs():
        sweep = Sweep(minimised(graph), setting.steps, setting.scale, quiet=True)
        rng = stream(setting.seed, "ranks", *name)
        (ranks,) = ranks_of(sweep.edges, ["order"], rng)
        if setting.by_edges:
            numbers = rng.permutation(graph.edges)
        else:
            numbers = np.full(graph.edges, name[-1])
        yield _SweptGraph(
            graph=graph,
            stream_name=name,
            shares=sweep.shares(),
            ranks=ranks,
            held=numbers % _HOLD_EVERY == 1,
            rescaled=sweep.rescales,
        )


def _gather(setting: Setting, batch: GraphBatch) -> Arrays:
    total: Arrays = {}
    for swept in _swept_graphs(batch, setting):
        rng, kept = stream(setting.seed, "directions", *swept.stream_name), ~swept.held
        examples = examples_of(swept.graph, rng, DIRECTIONS, [kept, swept.held])
        ranks = swept.ranks[kept].astype(float)
        bins = (np.log(ranks) / _RANK_BIN).astype(int)
        by_rank = [np.bincount(bins, part, _BINS) for part in (None, ranks, swept.shares[kept])]
        arrays = {"by_rank": np.array(by_rank, float), "rescaled": np.array(int(swept.rescaled))}
        total = _joined(total, arrays | dict(zip(("kept", "held"), map(np.array, examples))))
    return total


def _joined(total: Arrays, more: Arrays) -> Arrays:
    if not total:
        return more
    sums = {name: total[name] + more[name] for name in ("by_rank", "rescaled")}
    return sums | {
        name: np.array(Examples.joined(Examples(*part[name]) for part in (total, more)))
        for name in ("kept", "held")
    }


def _gathered(sample: Sample, total: Arrays) -> Gathered:
    edges, ranks, shares = total["by_rank"][:, total["by_rank"][0] > 0]
    points = CurvePoints(ranks / edges, shares / edges, edges)
    key = Key(sample.name, sample.nodes, "order", "share")
    curves = [
        Fitted(name, family.fit(points, key.nodes, key.ranking), key)
        for name, family in FAMILIES.items()
    ]
    kept, held = Examples(*total["kept"]), Examples(*total["held"])
    return Gathered(kept, held, curves, int(total["rescaled"]))


def _score(setting: Setting, fit: EdgeFit, curves: list[Fitted], batch: GraphBatch) -> Arrays:
    total: Arrays = {}
    for swept in _swept_graphs(batch, setting):
        predicted = fit.shares(swept.graph, setting.steps, setting.scale, quiet=True)[swept.held]
        ranks = swept.ranks[swept.held].astype(float)
        by_curves = [curve.curve(ranks).clip(0, 1) for curve in curves]
        total = added(total, score_sums(swept.shares[swept.held], [predicted, *by_curves]))
    return total
