"""The `predict` command: each edge's share of the trees, from a model and without a sweep."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from edgebias._errors import InputError, counted, warn
from edgebias._formats import GraphLike, load_graph
from edgebias._graph import Graph, attribute_columns, edge_columns
from edgebias._output import PathLike, write_csv
from edgebias._runs import Result, Run, graph_run, write_result
from edgebias._seeds import checked_seed, stream
from edgebias.estimation._models import (
    EdgeFit,
    Fitted,
    ModelLike,
    as_edge_fit,
    as_fitted,
    is_edge_model,
)
from edgebias.fronts.results import plot_shares, save_shares
from edgebias.fronts.sweep import checked_scale, checked_steps

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from edgebias.estimation._study.learn_result import Learning


@dataclass(frozen=True, eq=False, repr=False)
class Prediction(Result):
    """`predicted` has the predicted share of each edge of `graph`, in the graph's order."""

    graph: Graph
    predicted: np.ndarray
    _run: Run

    def to_frame(self) -> pd.DataFrame:
        """Return the table of edges.csv: u, v, the weights, `predicted` and any other columns."""
        import pandas as pd

        return pd.DataFrame(self._columns())

    def summary(self) -> str:
        likely, unlikely = int((self.predicted > 0.9).sum()), int((self.predicted < 0.01).sum())
        return (
            f"Predicted the shares of {counted(self.graph.edges, 'edge')}: "
            f"{likely:,} above 0.9, and {unlikely:,} below 0.01."
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the graph, with each edge as strong as its predicted share."""
        return plot_shares(self.graph, self.predicted, ax, "predicted share")

    def _columns(self) -> dict[str, np.ndarray]:
        predicted = {"predicted": self.predicted}
        return edge_columns(self.graph) | predicted | attribute_columns(self.graph)

    def _write(self, folder: Path) -> None:
        write_csv(folder / "edges.csv", self._columns())

    def _draw(self, folder: Path) -> None:
        save_shares(self.graph, self.predicted, folder, "predicted share")


def predict(
    graph: GraphLike,
    model: ModelLike | Learning | None = None,
    *,
    steps: int | None = None,
    scale: str | None = None,
    seed: int = 0,
    out: PathLike | None = None,
    force: bool = False,
    figures: bool = True,
    read_options: Mapping[str, Any] | None = None,
) -> Prediction:
    """Predict each edge's share of the sweep's trees, in near-linear time and without a tree.

    Parameters
    ----------
    graph : Graph, path, or anything that `as_graph` takes
    model : EdgeModel, CurveModel, fitted regressor, path or name, optional
        The default is the shipped edge model.
    steps, scale : optional
        Of the sweep whose shares an edge model predicts, as for `front`.
    seed : int
        Breaks ties between ranks, for a curve model.
    out : path, optional
        A folder for edges.csv and a picture.
    force : bool
        Replace a different run in `out`.
    figures : bool
        Draw the picture in `out`.
    read_options : dict, optional
        Passed to `read_graph` or `as_graph`.

    Examples
    --------
    >>> from edgebias import Graph
    >>> triangle = Graph(3, [(0, 1), (1, 2), (0, 2)], [(1, 2), (2, 1), (4, 4)])
    >>> predict(triangle).predicted.round(1).tolist()
    [1.0, 1.0, 0.0]
    """
    source, seed = graph, checked_seed(seed)
    fit = as_edge_fit(model) if model is None or is_edge_model(model) else as_fitted(model)
    if isinstance(fit, Fitted) and (steps is not None or scale is not None):
        raise InputError("--steps and --scale go with an edge model. Leave them out for a curve.")
    scale, graph = checked_scale(scale), load_graph(source, read_options or {})
    checked_steps(steps, graph.objectives)
    settings = {"model": fit.record(), "steps": steps, "scale": scale, "seed": seed}
    run = graph_run("predict", source, graph, settings)
    with run.folder(out, force) as folder:
        if isinstance(fit, EdgeFit):
            predicted = fit.shares(graph, steps, scale)
        else:
            predicted = _by_curve(graph, fit, seed)
        prediction = Prediction(graph, predicted, run)
        write_result(prediction, folder, figures)
    return prediction


def _by_curve(graph: Graph, fit: Fitted, seed: int) -> np.ndarray:
    if fit.key.statistic == "membership":
        warn(
            "This model was fitted to membership, so `predicted` is an edge's chance to be in "
            "at least one tree, and not its share."
        )
    ranks = fit.ranks(graph, stream(seed, "ranks"))
    return fit.curve(ranks, graph.nodes).clip(0, 1)
