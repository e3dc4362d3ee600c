"""The paper's biased mutation: an edge is selected with a probability that falls with its rank."""

import math

import numpy as np

from edgebias._errors import InputError
from edgebias._kernels import kernel
from edgebias.estimation._models import paper_formula
from edgebias.runtime._mutations.given_probabilities import for_edges
from edgebias.runtime._mutations.strategy import MutationContext, Strategy

_BETA_CANCELS = (
    "β cancels when the probabilities are scaled to sum to 1, so the model of {} searches exactly "
    "as the paper's formula does. Only another shape changes the search: another family of model, "
    "or --temper."
)


class Biased(Strategy):
    name, takes = "biased", ("model", "temper", "probabilities")

    def probabilities(self, context: MutationContext) -> np.ndarray:
        problem = context.problem
        graph = context.graph if problem is None else problem.original
        if self.given is not None:
            logarithms, temper = np.array(for_edges(self.given, graph), float), 1.0
            _take_logarithms(logarithms)
        else:
            model = self.model or paper_formula(graph.nodes)
            logarithms = model.log_probabilities(graph, context.rng)
            temper = 0.5 if graph.objectives == 1 else 1.0
        allowed = logarithms if problem is None else logarithms[problem.edges]
        return _normalised(allowed, temper if self.temper is None else self.temper)

    def notes(self, max_degree: int | str | None = None, name: str | None = None) -> list[str]:
        if self.model is not None and self.model.family == "paper":
            return [_BETA_CANCELS.format(name or self.label)]
        return super().notes(max_degree, name)


def _normalised(logarithms: np.ndarray, temper: float) -> np.ndarray:
    """Raise p to the power `temper`, and scale it to sum to 1.

    p(r) underflows on large dense graphs, so it comes as its logarithm.
    """
    if not np.isfinite(logarithms.max()):
        raise InputError("The model gives no edge of this graph a positive, finite probability.")
    if temper == 0:
        return np.full(len(logarithms), 1 / len(logarithms))
    with np.errstate(over="ignore"):
        weights = temper * (logarithms - logarithms.max())
    _exponentiate(weights)
    return weights / weights.sum()


# The last digit of NumPy's own log and exp depends on the processor's vector instructions. With
# probabilities such as 1, 2 and 3, that digit decides how the alias table is filled.


@kernel
def _take_logarithms(values: np.ndarray) -> None:
    for i in range(len(values)):
        values[i] = math.log(values[i]) if values[i] > 0 else -math.inf


@kernel
def _exponentiate(values: np.ndarray) -> None:
    for i in range(len(values)):
        values[i] = math.exp(values[i])
