"""What the README's fitted bias gains over the paper's formula. The results depend on no machine.

python benchmarks/fitted_bias.py          80 nodes and a million iterations
python benchmarks/fitted_bias.py --more   other sizes and budgets, and degree limits

The recipe was chosen on the graphs of the seeds 100 to 279, and none of those is used here.
Gaps are medians. Under a degree limit, the curve is fitted under that limit.
"""

import sys
import warnings
from functools import cache

from common import print_table
from scipy.stats import wilcoxon

from edgebias.estimation import estimate
from edgebias.generators import PAPER_CLASSES
from edgebias.runtime import Mutation, compare

TEMPER, SEED = 0.35, 5000
GRAPHS, FEWER_GRAPHS = 40, 12
# Nodes, iterations, the degree limit, and the reference: the exact front where runs get near it.
MORE = [
    (30, 100_000, None, "exact"),
    (160, 1_000_000, None, "sweep"),
    (80, 100_000, None, "sweep"),
    (80, 5_000_000, None, "exact"),
    (80, 100_000, 3, "sweep"),
    (80, 100_000, 2, "sweep"),
]
RECIPE, PAPER, UNIFORM = "fitted membership, τ = 0.35", "the paper's formula", "`uniform`"

warnings.filterwarnings("ignore", ".*cannot reach p")


@cache
def study(name, max_degree=None):
    options = {"statistic": "share,membership", "max_degree": max_degree, "jobs": 1}
    return estimate(classes=name, nodes=50, instances=100, **options)


def recipe(name, max_degree=None):
    model = study(name, max_degree).model("stretched", statistic="membership")
    return Mutation(model=model, temper=TEMPER)


def gaps(name, graphs, nodes, iterations, max_degree=None, reference="exact", others=None):
    """Return a row for each graph, and a column for each mutation."""
    mutations = {UNIFORM: "uniform", PAPER: "biased", **(others or {})}
    result = compare(
        classes=name,
        nodes=nodes,
        instances=graphs,
        runs=1,
        mutations=mutations | {RECIPE: recipe(name, max_degree)},
        iterations=iterations,
        reference=reference,
        max_degree=max_degree,
        seed=SEED,
        jobs=1,
    )
    return result.runs.pivot(index="instance", columns="mutation", values="hypervolume_gap")


def duel(table, other):
    """Set the recipe against another mutation."""
    lead = table[other] - table[RECIPE]
    ratio = table[RECIPE].median() / table[other].median()
    return f"{ratio:.2f}, ahead on {sum(lead > 0)} of {len(lead)}, p = {wilcoxon(lead).pvalue:.1g}"


def halves(name):
    """Make the mutations that have only one half of the recipe."""
    return {
        "the paper's formula, τ = 0.35": Mutation(temper=TEMPER),
        "fitted share, τ = 1": Mutation(model=study(name).model("logistic")),
    }


def main_table():
    tables = [gaps(name, GRAPHS, 80, 1_000_000, others=halves(name)) for name in PAPER_CLASSES]
    rows = [
        (mutation, *(f"{table[mutation].median():.2g}" for table in tables))
        for mutation in (UNIFORM, PAPER, *halves(PAPER_CLASSES[0]), RECIPE)
    ]
    for other in (PAPER, UNIFORM):
        rows.append((f"its gap over that of {other}", *(duel(table, other) for table in tables)))
    print_table(["selection", *PAPER_CLASSES], rows)


def more_rows():
    for nodes, iterations, limit, reference in MORE:
        for name in PAPER_CLASSES:
            table = gaps(name, FEWER_GRAPHS, nodes, iterations, limit, reference)
            setting = name, nodes, f"{iterations:,}", limit or "none"
            yield (
                *setting,
                f"{table[RECIPE].median():.2g}",
                duel(table, PAPER),
                duel(table, UNIFORM),
            )


if __name__ == "__main__":
    if "--more" in sys.argv:
        heading = ["class", "n", "iterations", "limit", "gap", f"over {PAPER}", f"over {UNIFORM}"]
        print_table(heading, more_rows())
    else:
        main_table()
