"""The `learn` command: an edge model from many graphs, with its scores on held-out edges."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from edgebias._output import PathLike
from edgebias._runs import Arrays, Checkpoint, Run, Workers, inherited, write_result
from edgebias._seeds import checked_seed
from edgebias.estimation._models import DIRECTIONS, FAMILIES, Examples, fit_examples
from edgebias.estimation._study.edge_scores import calibration, scores
from edgebias.estimation._study.learn_result import Learning, Row
from edgebias.estimation._study.learning import Passes, Setting
from edgebias.estimation._study.sources import (
    Classes,
    Graphs,
    Sample,
    Sizes,
    Sources,
    note_rescaling,
    sample_run,
)
from edgebias.fronts.sweep import checked_scale, checked_steps


def learn(
    graphs: Graphs | None = None,
    *,
    classes: Classes | None = None,
    nodes: Sizes | None = None,
    instances: int | None = None,
    steps: int | None = None,
    scale: str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    figures: bool = True,
    read_options: Mapping[str, Any] | None = None,
) -> Learning:
    """Fit one edge model to graphs, and score it beside the best curve of the rank.

    The scores are those of a model that never saw a fifth of the graphs, on that fifth. The
    model that is returned has learnt from all of them.

    Parameters
    ----------
    graphs, classes, nodes, instances
        The graphs, as for `estimate`. They may differ in size and in their number of weights.
    steps, scale : optional
        Of the sweep whose shares the scores are measured against, as for `estimate`.
    seed, jobs, scheduler, out, force, figures, read_options
        As for `estimate`. Work is saved in `out` as it goes, and the same call resumes it.

    Examples
    --------
    >>> learning = learn(classes="DEG-RNDRND", nodes=30, instances=10, jobs=1)
    >>> learning.model
    EdgeModel()
    >>> bool((learning.scores["r2"] > learning.scores["curve_r2"]).all())
    True
    """
    seed, workers = checked_seed(seed), Workers(jobs, scheduler)
    scale = checked_scale(inherited(out, force, "scale", scale, "auto"))
    sources = Sources(graphs, classes, nodes, instances, read_options)
    found = sources.samples(seed, default_instances=100, pooled=True)
    for sample in found:
        checked_steps(steps, sample.objectives)
    run = sample_run("learn", found, {"steps": steps, "scale": scale, "seed": seed})
    settings = [Setting(steps, sample.scale(scale), seed, sample.count == 1) for sample in found]
    with workers, run.folder(out, force) as folder:
        learning = _learnt(Passes(found, settings, workers, Checkpoint(folder)), run)
        write_result(learning, folder, figures)
    return learning


def _learnt(passes: Passes, run: Run) -> Learning:
    if passes.is_small():
        passes.workers.stay_small()
    gathered = passes.gather()
    note_rescaling(passes.found, [part.rescaled for part in gathered])
    kept = Examples.joined(part.kept for part in gathered)
    final = fit_examples(Examples.joined([kept, *(part.held for part in gathered)]))
    sums = passes.score(fit_examples(kept), [part.curves for part in gathered])
    rows = list(map(_score_row, passes.found, sums))
    training = {
        "graphs": sum(sample.count for sample in passes.found),
        "directions": DIRECTIONS,
        "seed": run.settings["seed"],
        "scores": [{k: v for k, v in row.items() if not _is_unknown(v)} for row in rows],
    }
    bins = [row for pair in zip(passes.found, sums) for row in _calibration_rows(*pair)]
    return Learning(replace(final, training=training), rows, bins, run)


def _is_unknown(value: object) -> bool:
    return isinstance(value, float) and math.isnan(value)


def _best_curve(sums: Arrays) -> int:
    """Return the best curve's row of the sums. Choosing on held-out edges only flatters it."""
    return 1 + int(np.argmin(sums["squared_error"][1:]))


def _score_row(sample: Sample, sums: Arrays) -> Row:
    best = _best_curve(sums)
    return {
        "class": sample.name,
        "nodes": sample.nodes,
        "graphs": sample.count,
        "held_out": "edges" if sample.count == 1 else "graphs",
        "held_out_edges": int(sums["shares"][0]),
        **dict(zip(("r2", "log_loss"), scores(sums, 0))),
        "curve": list(FAMILIES)[best - 1],
        **dict(zip(("curve_r2", "curve_log_loss"), scores(sums, best))),
    }


def _calibration_rows(sample: Sample, sums: Arrays) -> list[Row]:
    return [
        {"class": sample.name, "nodes": sample.nodes, "model": model, **columns}
        for model, row in (("edge", 0), ("curve", _best_curve(sums)))
        for columns in calibration(sums, row)
    ]
