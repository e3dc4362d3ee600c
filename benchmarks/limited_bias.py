"""Whether the paper's bias still helps under a degree limit. The results depend on no machine.

The gaps are medians, against the sweep under the same limit.
"""

from common import print_table

from edgebias.runtime import compare

CLASSES, NODES, GRAPHS, ITERATIONS = ("CEG-RNDRND", "CEG-EUCRND"), 50, 8, 300_000


def rows():
    design = {"classes": CLASSES, "nodes": NODES, "instances": GRAPHS, "runs": 1}
    for limit in (None, 3, 2):
        result = compare(
            **design, mutations="uniform,biased", iterations=ITERATIONS, max_degree=limit
        )
        tests = result.tests.query("indicator == 'hypervolume_gap'")
        for name, winner in zip(CLASSES, tests["better"].fillna("neither")):
            gaps = result.means[result.means["graph"] == name]["hypervolume_gap_median"]
            yield name, limit or "none", *(f"{gap:.2g}" for gap in gaps), winner


if __name__ == "__main__":
    print_table(["class", "limit", "`uniform`", "`biased`", "winner"], rows())
