"""Tuned mutation: it favours the edges of the sweep's trees, as benchmarks/tuning.py found best."""

import numpy as np

from edgebias.runtime._mutations.strategy import MutationContext, Strategy


class Tuned(Strategy):
    name = "tuned"
    reads_sweep = True

    def probabilities(self, context: MutationContext) -> np.ndarray:
        share = context.sweep.shares()
        # Edges in nearly all or in few of the trees do best with more than the others.
        swept = (share > 0) / np.sqrt(share * (1 - share) + 0.01)
        return 0.95 * swept / swept.sum() + 0.05 / context.graph.edges
