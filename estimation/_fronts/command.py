"""The `front` command: the grid, supported or exact front of one graph."""

from __future__ import annotations

import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from edgebias._checks import one_of, real_number
from edgebias._errors import InputError, counted
from edgebias._formats import load_graph
from edgebias._graph import Graph, edge_columns
from edgebias._output import PathLike, colour, panels, save_figure, write_csv
from edgebias._results import TreeSet
from edgebias._runs import Run, Workers, graph_run, progress_bar
from edgebias._seeds import checked_seed
from edgebias._summands import Summands
from edgebias.estimation._fronts.exact.two_phase import exact_front
from edgebias.estimation._fronts.grid import checked_steps, grid_trees
from edgebias.estimation._fronts.supported import supported_front, undominated
from edgebias.estimation._ranks import SortedEdges, rank_edges

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

FRONTS = ("grid", "supported", "exact")


@dataclass(frozen=True, eq=False, repr=False)
class Front(TreeSet):
    """The result of `front`.

    Attributes
    ----------
    graph : Graph
    trees : array of shape (points, n - 1)
        The edge indices of one tree for each point.
    vectors : array of shape (points, objectives)
        Sorted by the first weight.
    method : str
    complete : bool
        Whether the method ran to its end. A time limit or Ctrl-C leaves this False.
    """

    method: str
    complete: bool
    _details: Mapping[str, np.ndarray]

    @property
    def exact(self) -> bool:
        """Whether these are proven to be all the Pareto-optimal points."""
        return self.method == "exact" and self.complete

    def summary(self) -> str:
        points = counted(len(self), "point")
        if self.method == "grid":
            steps = self._run.settings["steps"]
            return f"{points} from the weighted-sum sweep with {steps:,} steps."
        if self.method == "supported":
            status = "all of them" if self.complete else "stopped early, so there may be more"
            return f"{points} that are extreme and supported: {status}."
        if self.exact:
            return f"{points}: the exact Pareto front."
        return (
            f"{points}, NOT PROVEN to be the whole front. {self._details['proven'].sum():,} are "
            "proven Pareto-optimal; see the columns proven and proven_to_next."
        )

    def edges_frame(self) -> pd.DataFrame:
        """Return the table of edges.csv: each edge's domination number, rank and share."""
        import pandas as pd

        return pd.DataFrame(self._edge_columns())

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the vectors, with the stretches that are not proven in another colour."""
        ax = super().plot(ax)
        if "proven" in self._details and not self.complete:
            dots, (x, y) = ax.collections[-1], self.vectors[~self._details["proven_to_next"]].T
            dots.set_label("proven, with none missing")
            sizes = dots.get_sizes()  # type: ignore[attr-defined]
            ax.scatter(x, y, s=sizes, color=colour(1), linewidths=0, label="still open")
            ax.legend(frameon=False, markerscale=2)
        name = self.method.capitalize() + " front" if self.complete else "Unfinished search"
        ax.set_title(f"{name}: {counted(len(self), 'point')}")
        return ax

    def _columns(self) -> dict[str, np.ndarray]:
        return super()._columns() | dict(self._details)

    def _edge_columns(self) -> dict[str, np.ndarray]:
        return edge_columns(self.graph) | {
            "domination_number": rank_edges(self.graph, "count"),
            "rank": rank_edges(self.graph, "order", seed=self._run.settings["seed"]),
            "share": self.shares(),
        }

    def _write(self, folder: Path) -> None:
        super()._write(folder)
        edges = self._edge_columns()
        write_csv(folder / "edges.csv", edges)
        figure, (left, right) = panels(2)
        self.plot(left)
        shown = edges["rank"] <= 1.2 * edges["rank"][edges["share"] > 0].max()
        right.scatter(
            edges["rank"][shown],
            edges["share"][shown],
            s=8,
            color=colour(0),
            alpha=0.6,
            linewidths=0,
        )
        right.set(
            xlabel="rank of the edge", ylabel="share of the trees", title="Edges in the front"
        )
        save_figure(figure, folder / "front.png")


def front(
    graph: Any,
    method: str = "grid",
    *,
    steps: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    out: PathLike | None = None,
    force: bool = False,
    read_options: Mapping[str, Any] | None = None,
) -> Front:
    """Compute a front of one graph, with a tree for each point.

    Parameters
    ----------
    graph : Graph, or anything that `as_graph` takes
    method : {"grid", "supported", "exact"}
        The paper's weighted-sum sweep; every extreme supported point; or every Pareto-optimal
        point. The last two need exactly two weights.
    steps : int, optional
        For "grid": λ = k/steps. The default is 1000, or less with more than two objectives.
    time_limit : float, optional
        For "supported" and "exact": seconds after which to return what is known so far.
    seed : int
        Breaks ties between the edges' ranks. The front does not depend on it.
    jobs : int, optional
        Threads for "exact". The default is all cores.
    out : path, optional
        A folder for front.csv, trees.csv, edges.csv and front.png.
    force : bool
        Replace a different run in `out`.
    read_options : dict, optional
        Passed to `read_graph` or `as_graph`.

    Examples
    --------
    >>> from edgebias import Graph
    >>> triangle = Graph(3, [(0, 1), (1, 2), (0, 2)], [(1, 9), (4, 4), (9, 1)])
    >>> front(triangle, "exact").vectors.tolist()
    [[5.0, 13.0], [10.0, 10.0], [13.0, 5.0]]
    >>> len(front(triangle, "supported"))
    2
    """
    method, seed, threads = one_of("method", method, FRONTS), checked_seed(seed), Workers(jobs).jobs
    if time_limit is not None:
        time_limit = real_number("--time-limit", time_limit, 0)
        if method == "grid":
            raise InputError("--time-limit goes with --method supported or exact.")
    source, graph = graph, load_graph(graph, read_options)
    steps = checked_front(method, steps, graph.objectives)
    settings: dict[str, Any] = {
        "method": method,
        "steps": steps,
        "time_limit": time_limit,
        "seed": seed,
    }
    settings["read_options"] = read_options or {}
    run = graph_run("front", source, graph, settings)
    with run.folder(out, force) as folder:
        if steps is not None:
            result = Front(graph, *grid_trees(SortedEdges(graph), steps), run, method, True, {})
        else:
            result = _search(graph, run, method, time_limit, threads)
        if folder is not None:
            result._write(folder)
    return result


def checked_front(method: str, steps: int | None, objectives: int) -> int | None:
    """Return the grid's steps, or None for the other methods."""
    if method == "grid":
        return checked_steps(steps, objectives)
    if steps is not None:
        raise InputError(f"--steps goes with the grid front, not with the {method} one.")
    if objectives != 2:
        raise InputError(
            f"The {method} front needs exactly two weights, and the graph has {objectives}. "
            "Use the grid front, or pick two with --weights."
        )
    return None


def _search(graph: Graph, run: Run, method: str, time_limit: float | None, jobs: int) -> Front:
    summands, deadline = Summands.of(graph), np.inf
    if time_limit is not None:
        warm_up(method)  # compiling is not the search's time
        deadline = time.monotonic() + time_limit
    supported = supported_front(graph, summands, deadline)
    if method == "supported":
        vectors = summands.vectors(supported.trees)
        keep = undominated(vectors)
        lambdas = np.concatenate([[1], supported.breaks[keep[:-1]], [0]])
        details = {"lambda_min": lambdas[1:], "lambda_max": lambdas[:-1]}
        trees, complete = np.sort(supported.trees[keep]), bool(supported.complete.all())
        return Front(graph, trees, vectors[keep], run, method, complete, details)
    with progress_bar("Proving", len(supported.complete)) as advance:
        proof = exact_front(graph, summands, supported, deadline, jobs, advance, True)
    details = {"proven": proof.proven, "proven_to_next": proof.proven_to_next}
    complete = bool(proof.proven_to_next.all())
    return Front(graph, proof.trees, proof.vectors, run, method, complete, details)


def front_trees(graph: Graph, method: str) -> np.ndarray:
    """The trees of the whole supported or exact front, however long they take."""
    summands = Summands.of(graph)
    supported = supported_front(graph, summands)
    return (
        supported.trees if method == "supported" else exact_front(graph, summands, supported).trees
    )


def warm_up(method: str) -> None:
    front_trees(Graph(3, [(0, 1), (1, 2), (0, 2)], [(1, 9), (4, 4), (9, 1)]), method)
