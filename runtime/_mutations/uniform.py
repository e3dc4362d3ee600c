"""Uniform mutation: every edge is selected equally often."""

import numpy as np

from edgebias.runtime._gsemo import NO_TABLE, Selection
from edgebias.runtime._mutations.strategy import MutationContext, Strategy


class Uniform(Strategy):
    name = "uniform"

    def probabilities(self, context: MutationContext) -> np.ndarray:
        return np.full(context.graph.edges, 1 / context.graph.edges)

    def selection(self, context: MutationContext) -> Selection:
        return Selection(NO_TABLE, always=True)
