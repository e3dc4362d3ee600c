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
from edgebias._runs import Arrays, Checkpoint, Workers, progress_bar
from edgebias._seeds import stream
from edgebias.estimation._models import (
    DIRECTIONS,
    FAMILIES,
    EdgeFit,
    Examples,
    Fitted,
    Key,
    Points,
    examples_of,
)
from edgebias.estimation._study.edge_scores import added, score_sums
from edgebias.estimation._study.sources import Batch, Sample
from edgebias.fronts.ranks import ranks_of
from edgebias.fronts.sweep import Sweep

_HOLD_EVERY = 5
_EDGES_A_PIECE = 200_000  # about half a second, which is what an interruption loses
_RANK_BIN = 0.03  # the width of the bins that curves are fitted to, relative to their rank
_BINS = 700  # enough for any graph


class Setting(NamedTuple):
    """How the graphs of one sample are swept and held out."""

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


class _Seen(NamedTuple):
    """One graph with its true shares, its ranks and the mask of its held-out edges."""

    graph: Graph
    stream_name: tuple[str | int, ...]
    shares: np.ndarray
    ranks: np.ndarray
    held: np.ndarray
    rescaled: bool


class _Piece(NamedTuple):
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
        """The sums of each sample, with a row for `fit` and then one for each of its curves."""
        totals: list[Arrays] = [{} for _ in self.found]
        pieces = self._pieces(slice(1, None, _HOLD_EVERY))
        tasks = [partial(_score, setting, fit, own) for setting, own in zip(self.settings, curves)]
        for piece, arrays in self._results("Scoring held-out edges", "scores", pieces, tasks):
            totals[piece.position] = added(totals[piece.position], arrays)
        return totals

    def _pieces(self, chosen: slice) -> list[_Piece]:
        pieces = []
        for position, sample in enumerate(self.found):
            size = max(1, _EDGES_A_PIECE // (sample.edges + 2000))
            indices = range(sample.count)[chosen] or range(1)
            pieces += [
                _Piece(position, indices[i : i + size]) for i in range(0, len(indices), size)
            ]
        return pieces

    def _results(
        self, title: str, kind: str, pieces: list[_Piece], tasks: list[partial[Arrays]]
    ) -> Iterator[tuple[_Piece, Arrays]]:
        """Yield in order. A stamp tells whether a saved piece had the same graphs and models."""

        def name(piece: _Piece) -> str:
            return f"{kind}-{piece.position}-{piece.indices.start}"

        def stamp(piece: _Piece) -> str:
            inputs = list(piece.indices), tasks[piece.position].args
            return hashlib.sha256(ascii(inputs).encode()).hexdigest()

        def task(piece: _Piece) -> Callable[[], Arrays]:
            batch = self.found[piece.position].batch(piece.indices)
            return partial(tasks[piece.position], batch)

        saved = [
            str((self.checkpoint.load(name(p)) or {}).get("stamp")) == stamp(p) for p in pieces
        ]
        missing = [piece for piece, done in zip(pieces, saved) if not done]
        with progress_bar(title, sum(map(self._effort, pieces))) as advance:
            results = self.workers.map(map(task, missing)) if missing else iter([])
            for piece, done in zip(pieces, saved):
                arrays = self.checkpoint.reload(name(piece)) if done else next(results)
                if not done:
                    self.checkpoint.save(name(piece), arrays | {"stamp": np.array(stamp(piece))})
                advance(self._effort(piece))
                yield piece, {key: part for key, part in arrays.items() if key != "stamp"}
            next(results, None)  # lets the workers' map end

    def _effort(self, piece: _Piece) -> int:
        return (self.found[piece.position].edges + 2000) * len(piece.indices)

    def is_small(self) -> bool:
        return sum(map(self._effort, self._pieces(slice(None)))) < 12 * _EDGES_A_PIECE


def _seen(batch: Batch, setting: Setting) -> Iterator[_Seen]:
    for graph, name in batch.graphs():
        sweep = Sweep(minimised(graph), setting.steps, setting.scale, quiet=True)
        rng = stream(setting.seed, "ranks", *name)
        (ranks,) = ranks_of(sweep.edges, ["order"], rng)
        numbers = (
            rng.permutation(graph.edges) if setting.by_edges else np.full(graph.edges, name[-1])
        )
        yield _Seen(graph, name, sweep.shares(), ranks, numbers % _HOLD_EVERY == 1, sweep.rescales)


def _gather(setting: Setting, batch: Batch) -> Arrays:
    total: Arrays = {}
    for seen in _seen(batch, setting):
        rng, kept = stream(setting.seed, "directions", *seen.stream_name), ~seen.held
        examples = examples_of(seen.graph, rng, DIRECTIONS, [kept, seen.held])
        ranks = seen.ranks[kept].astype(float)
        bins = (np.log(ranks) / _RANK_BIN).astype(int)
        by_rank = [np.bincount(bins, part, _BINS) for part in (None, ranks, seen.shares[kept])]
        arrays = {"by_rank": np.array(by_rank, float), "rescaled": np.array(int(seen.rescaled))}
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
    points = Points(ranks / edges, shares / edges, edges)
    key = Key(sample.name, sample.nodes, "order", "share")
    curves = [
        Fitted(name, family.fit(points, key.nodes, key.ranking), key)
        for name, family in FAMILIES.items()
    ]
    kept, held = Examples(*total["kept"]), Examples(*total["held"])
    return Gathered(kept, held, curves, int(total["rescaled"]))


def _score(setting: Setting, fit: EdgeFit, curves: list[Fitted], batch: Batch) -> Arrays:
    total: Arrays = {}
    for seen in _seen(batch, setting):
        predicted = fit.shares(seen.graph, setting.steps, setting.scale, quiet=True)[seen.held]
        ranks = seen.ranks[seen.held].astype(float)
        by_curves = [curve.curve(ranks).clip(0, 1) for curve in curves]
        total = added(total, score_sums(seen.shares[seen.held], [predicted, *by_curves]))
    return total
