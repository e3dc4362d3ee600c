"""Median gaps to the exact front at n = 100. They depend on no machine.

python benchmarks/mutations.py          the mutations on the paper's classes
python benchmarks/mutations.py FILE...  GSEMO and NSGA-II on these graphs
"""

import sys

from common import print_table

from edgebias.generators import PAPER_CLASSES
from edgebias.runtime import compare

GRAPHS, RUNS_ON_A_FILE, ITERATIONS_ON_A_FILE = 8, 10, 10_000
BUDGETS = {5_000_000: "uniform,biased,tuned", 25_000: "subgraph,guided"}


def median_rows(result):
    for name, means in result.means.groupby("mutation", sort=False):
        yield f"`{name}`", *(f"{gap:.2g}" for gap in means["hypervolume_gap_median"])


def on_classes():
    design = {"classes": PAPER_CLASSES, "nodes": 100, "instances": GRAPHS, "runs": 1}
    results = {
        iterations: compare(**design, mutations=kinds, iterations=iterations, reference="exact")
        for iterations, kinds in BUDGETS.items()
    }
    rows = [
        (name, f"{iterations:,}", *gaps)
        for iterations, result in results.items()
        for name, *gaps in median_rows(result)
    ]
    print_table(["mutation", "iterations", *PAPER_CLASSES], rows)
    print_table(["class", "`biased` beats `uniform` on", "corrected p"], bias_rows(results))


def bias_rows(results):
    result = results[max(BUDGETS)]
    tests = result.tests.query("indicator == 'hypervolume_gap' and second == 'biased'")
    for name, p in zip(tests["graph"], tests["p_holm"]):
        runs = result.runs[result.runs["graph"] == name]
        gaps = runs.pivot(index="instance", columns="mutation", values="hypervolume_gap")
        yield name, f"{(gaps['biased'] < gaps['uniform']).sum()} of {GRAPHS} graphs", f"{p:.2g}"


def on_files(paths):
    result = compare(
        paths,
        algorithms="gsemo,nsga2",
        mutations="subgraph,guided",
        iterations=ITERATIONS_ON_A_FILE,
        runs=RUNS_ON_A_FILE,
        reference="exact",
    )
    names = [name[:10] for name in result.means["graph"].unique()]
    print_table(["search", *names], median_rows(result))


if __name__ == "__main__":
    if sys.argv[1:]:
        on_files(sys.argv[1:])
    else:
        on_classes()
