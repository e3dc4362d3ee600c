"""Mixed mutation: a fair coin makes each child by uniform or by biased mutation."""

import numpy as np

from edgebias.runtime._gsemo import Selection, alias_table
from edgebias.runtime._mutations.biased import Biased
from edgebias.runtime._mutations.strategy import MutationContext


class Mixed(Biased):
    name = "mixed"

    def probabilities(self, context: MutationContext) -> np.ndarray:
        return (super().probabilities(context) + 1 / context.graph.edges) / 2

    def selection(self, context: MutationContext) -> Selection:
        return Selection(alias_table(super().probabilities(context)), always=False)
