"""The paper's biased mutation: an edge is selected with a probability that falls with its rank."""

import numpy as np

from edgebias._errors import InputError
from edgebias.estimation._models import paper_formula
from edgebias.runtime._mutations.given import for_edges
from edgebias.runtime._mutations.strategy import Setting, Strategy

_BETA_CANCELS = (
    "β cancels when the probabilities are scaled to sum to 1, so this model searches exactly as "
    "the paper's formula does. "
    "Only another shape changes the search: another family of model, or --temper."
)


class Biased(Strategy):
    name, takes = "biased", ("model", "temper", "probabilities")

    def probabilities(self, setting: Setting) -> np.ndarray:
        problem = setting.problem
        graph = setting.graph if problem is None else problem.original
        if self.given is not None:
            with np.errstate(divide="ignore"):
                logarithms, temper = np.log(for_edges(self.given, graph)), 1.0
        else:
            model = self.model or paper_formula(graph.nodes)
            logarithms = model.log_probabilities(graph, setting.rng)
            temper = 0.5 if graph.objectives == 1 else 1.0
        allowed = logarithms if problem is None else logarithms[problem.edges]
        return _normalised(allowed, temper if self.temper is None else self.temper)

    def notes(self) -> list[str]:
        return [_BETA_CANCELS] if self.model and self.model.family == "paper" else []


def _normalised(logarithms: np.ndarray, temper: float) -> np.ndarray:
    """p(r) underflows on large dense graphs, so it comes as its logarithm."""
    if not np.isfinite(logarithms.max()):
        raise InputError("The model gives no edge of this graph a positive, finite probability.")
    with np.errstate(over="ignore"):
        weights = (
            np.exp(temper * (logarithms - logarithms.max())) if temper else np.ones(len(logarithms))
        )
    return weights / weights.sum()
