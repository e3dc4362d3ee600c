"""Median gaps to the exact front at n = 100. They depend on no machine.

python benchmarks/mutations.py          the mutations on the paper's classes
python benchmarks/mutations.py FILE...  GSEMO and NSGA-II on these graphs
"""

import sys
import warnings
from functools import cache

from common import print_table
from fitted_bias import recipe
from scipy.stats import wilcoxon

from edgebias import front
from edgebias.generators import PAPER_CLASSES, generate
from edgebias.runtime import compare, indicators

NODES, GRAPHS = 100, 8
BUDGETS = {5_000_000: ("uniform", "biased", "fitted", "tuned"), 25_000: ("subgraph", "guided")}
RUNS_ON_A_FILE, ITERATIONS_ON_A_FILE = 3, 10_000

warnings.filterwarnings("ignore", ".*cannot reach p")


@cache
def gap_of_sweep(name, seed):
    graph = generate(name, NODES, seed=seed)
    return indicators(front(graph), front(graph, "exact"))["hypervolume_gap"]


def runs_on(name, mutations, iterations):
    """Run on graphs of a class. Adding the sweep's own gap spares each budget the exact front."""
    graphs = {str(seed): generate(name, NODES, seed=seed) for seed in range(GRAPHS)}
    result = compare(graphs, mutations=mutations, iterations=iterations, runs=1, jobs=1)
    ends = result.seconds[result.seconds["iteration"] == iterations]
    sweep_gaps = [gap_of_sweep(name, int(seed)) for seed in result.runs["graph"]]
    gaps = result.runs["hypervolume_gap"] + sweep_gaps
    return result.runs.assign(gap=gaps, seconds=ends["seconds"].to_numpy())


def mutations_for(name, kinds):
    """`fitted` is `biased` with the README's model, fitted to this class."""
    return {kind: recipe(name) if kind == "fitted" else kind for kind in kinds}


def on_classes():
    rows, duels = [], []
    for iterations, kinds in BUDGETS.items():
        gaps = {
            name: runs_on(name, mutations_for(name, kinds), iterations).pivot(
                index="graph", columns="mutation", values="gap"
            )
            for name in PAPER_CLASSES
        }
        for kind in kinds:
            medians = (f"{table[kind].median():.2g}" for table in gaps.values())
            rows.append((f"`{kind}`", f"{iterations:,}", *medians))
        for name, table in gaps.items():
            if "biased" in table:
                lead = table["uniform"] - table["biased"]
                duels.append((name, f"{sum(lead > 0)} of {GRAPHS}", f"{wilcoxon(lead).pvalue:.2g}"))
    print_table(["mutation", "iterations", *PAPER_CLASSES], rows)
    print_table(["class", "graphs on which `biased` beats `uniform`", "p"], duels)


def on_files(paths):
    means = compare(
        paths,
        algorithms="gsemo,nsga2",
        mutations="subgraph,guided",
        iterations=ITERATIONS_ON_A_FILE,
        runs=RUNS_ON_A_FILE,
        reference="exact",
    ).means
    rows = [
        (name, *(f"{gap:.2g}" for gap in own["hypervolume_gap_median"]))
        for name, own in means.groupby("mutation", sort=False)
    ]
    print_table(["search", *(name[:10] for name in means["graph"].unique())], rows)


if __name__ == "__main__":
    if sys.argv[1:]:
        on_files(sys.argv[1:])
    else:
        on_classes()
