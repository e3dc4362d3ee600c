"""Tuned mutation: it favours the edges of the sweep's trees, as benchmarks/tuning.py found best."""

import numpy as np

from edgebias.runtime._mutations.strategy import Setting, Strategy


class Tuned(Strategy):
    name = "tuned"

    def probabilities(self, setting: Setting) -> np.ndarray:
        share = setting.sweep.shares()
        swept = (share > 0) / np.sqrt(share * (1 - share) + 0.01)
        return 0.95 * swept / swept.sum() + 0.05 / setting.graph.edges
