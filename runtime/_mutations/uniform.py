"""Uniform mutation: every edge is selected equally often."""

import numpy as np

from edgebias.runtime._gsemo import NO_TABLE, Selection
from edgebias.runtime._mutations.strategy import Setting, Strategy


class Uniform(Strategy):
    name = "uniform"

    def probabilities(self, setting: Setting) -> np.ndarray:
        return np.full(setting.graph.edges, 1 / setting.graph.edges)

    def selection(self, setting: Setting) -> Selection:
        return Selection(NO_TABLE, always=True)
