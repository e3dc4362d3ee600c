"""The one way into the exact searches."""

import numpy as np

from edgebias._errors import InputError, counted, warn
from edgebias._graph import Graph
from edgebias.fronts.exact.clock import Clock
from edgebias.fronts.exact.findings import as_found_trees
from edgebias.fronts.exact.two_weights.triangles import search_triangles
from edgebias.fronts.problem import DegreeLimit
from edgebias.fronts.sweep import Sweep
from edgebias.fronts.trees import FoundTrees, Summands


def exact_front(
    graph: Graph,
    limit: DegreeLimit | None = None,
    *,
    start: np.ndarray | None = None,
    sweep: Sweep | None = None,
    deadline: float = np.inf,
    jobs: int = 1,
    keep_on_interrupt: bool = False,
) -> "_WithColumns":
    """Find every Pareto-optimal point of a minimised graph, with a tree for each.

    The points are in lexicographic order. Their `details` say which are `proven`, and with two
    weights which are `proven_to_next`. A complete result with no point proves that no tree keeps
    the degree limit.

    `start` is a tree within the limit, which keeps an early result from being empty. `deadline` is
    a time of `time.monotonic`. A search that runs to its end gives the same trees for any `jobs`.
    """
    summands, clock = Summands.of(graph), Clock(deadline, jobs, keep_on_interrupt)
    if graph.objectives == 2 and limit is None:
        findings = search_triangles(graph, summands, clock)
    else:
        from edgebias.fronts.exact.boxes.rounds import search_boxes

        findings = search_boxes(graph, summands, limit, start, clock)
    if clock.out_of_memory:
        points = counted(len(findings.proven), "point")
        cause = f"The exact front is too large to prove: the search is out of memory at {points}."
        if deadline == np.inf:
            raise InputError(
                f"{cause} Use `solve`, or `front --method exact` with a --time-limit to keep "
                "the points that were found."
            )
        warn(f"{cause} It stops before the time limit.")
    return _WithColumns(**vars(as_found_trees(graph, summands, findings)))


class _WithColumns(FoundTrees):
    """Gives the `details` as attributes too, as the `front` command still reads them."""

    @property
    def proven(self) -> np.ndarray:
        return self.details["proven"]

    @property
    def proven_to_next(self) -> np.ndarray | None:
        return self.details.get("proven_to_next")


def warm_up(objectives: int, limited: bool = False) -> None:
    """Compile what such a search needs, so that this does not count towards a time limit."""
    weights = np.array([(1, 9, 1), (4, 4, 4), (9, 1, 9)])
    columns = 2 if objectives == 2 and not limited else 3
    exact_front(Graph(3, [(0, 1), (1, 2), (0, 2)], weights[:, :columns]))
