"""The paper's exchanges under a degree limit: if it can, the dropped edge makes room."""

from edgebias._graph import Graph
from edgebias._kernels import kernel, signed
from edgebias.fronts.problem import DegreeLimit
from edgebias.runtime._gsemo.child import Child, holds, random_word
from edgebias.runtime._gsemo.exchange import Selection
from edgebias.runtime._gsemo.moves import Degrees, add_edge
from edgebias.runtime._gsemo.random import exchange_count, pick_edge
from edgebias.runtime._gsemo.run import Run, goes_on
from edgebias.runtime._gsemo.stepwise import Stepwise, begin_child, offer_child


@kernel
def _evolve(run: Run, selection: Selection, child: Child, degrees: Degrees, stop: int) -> None:
    ends = run.edges.ends
    while goes_on(run.population, run.progress, stop):
        begin_child(run.population, run.progress.counts[0], child, degrees)
        chance, within = random_word(child.state), True
        biased = selection.always or signed(chance) & 1 > 0
        for _ in range(exchange_count(chance)):
            added = pick_edge(selection.table, len(ends), biased, random_word(child.state))
            if within and not holds(child.link, ends, added):
                within = add_edge(run.edges, child, degrees, added, within)
        if within:
            offer_child(run, child)


class LimitedExchanges(Stepwise):
    def __init__(self, graph: Graph, limit: DegreeLimit, selection: Selection) -> None:
        super().__init__(graph, limit)
        self._selection = selection

    def evolve(self, run: Run, stop: int) -> None:
        _evolve(run, self._selection, self.child, self.degrees, stop)
