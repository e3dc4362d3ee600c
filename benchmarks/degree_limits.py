"""How p(r) changes under degree limits of 3 and 2, and how well the curves still fit it."""

import numpy as np
from common import print_machine, print_table

from edgebias.estimation import estimate

CLASSES = ["CEG-RNDRND", "DEG-EUCRND"]
NODES, GRAPHS, STEPS = 50, 100, 64


def row(name, limit):
    study = estimate(classes=name, nodes=NODES, instances=GRAPHS, steps=STEPS, max_degree=limit)
    p, fits = study.estimates["probability"].to_numpy(), study.fits.set_index("model")
    enough = 1 + np.searchsorted(p.cumsum(), 0.95 * p.sum())
    return (
        name,
        limit or "none",
        f"{p[:10].mean():.2f}",
        f"{enough / NODES:.1f}n",
        f"{fits.loc['paper', 'beta']:.2f}",
        f"{fits.loc['paper', 'r2']:.3f}",
        f"{fits.loc['stretched', 'r2']:.3f}",
    )


if __name__ == "__main__":
    print_machine()
    heading = ["class", "limit", "p, first ten ranks", "ranks that hold 95%", "β"]
    heading += ["R², `paper`", "R², `stretched`"]
    print_table(heading, (row(name, limit) for name in CLASSES for limit in (None, 3, 2)))
