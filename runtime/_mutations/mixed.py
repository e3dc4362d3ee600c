"""Mixed mutation: a fair coin makes each child by uniform or by biased mutation."""

import numpy as np

from edgebias.runtime._gsemo import Selection, alias_table
from edgebias.runtime._mutations.biased import Biased
from edgebias.runtime._mutations.strategy import Setting


class Mixed(Biased):
    name = "mixed"

    def probabilities(self, setting: Setting) -> np.ndarray:
        return (super().probabilities(setting) + 1 / setting.graph.edges) / 2

    def selection(self, setting: Setting) -> Selection:
        return Selection(alias_table(super().probabilities(setting)), always=False)
