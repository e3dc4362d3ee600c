"""How far the sweep's p(r) is from that of the supported and exact fronts, on the same graphs."""

import numpy as np
from common import print_table

from edgebias.estimation import estimate
from edgebias.generators import PAPER_CLASSES

NODES, INSTANCES = 25, 1000


def rows(studies):
    for statistic in ("share", "membership"):
        for name in PAPER_CLASSES:
            chosen = f"`class` == '{name}' and statistic == '{statistic}'"
            grid, supported, exact = (
                s.estimates.query(chosen)["probability"].to_numpy() for s in studies
            )
            fits = [s.fits.query(f"{chosen} and model == 'paper'").iloc[0] for s in studies]
            yield (
                statistic,
                name,
                " / ".join(f"{fit['mean_trees']:.1f}" for fit in fits),
                f"{fits[0]['beta']:.3f} / {fits[2]['beta']:.3f}",
                f"{np.abs(grid - supported).max():.4f}",
                f"{np.abs(grid - exact).max():.4f}",
                f"{np.abs(grid - exact).sum() / exact.sum():.1%}",
            )


if __name__ == "__main__":
    options = {
        "classes": PAPER_CLASSES,
        "nodes": NODES,
        "instances": INSTANCES,
        "statistic": "share,membership",
    }
    found = [estimate(**options, front=front) for front in ("grid", "supported", "exact")]
    heading = ["statistic", "class", "trees: sweep / supported / exact", "β: sweep / exact"]
    heading += ["most from supported", "most from exact", "summed difference from exact"]
    print_table(heading, rows(found))
