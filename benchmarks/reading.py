"""Reading a million-edge CSV, with all its checks, against pandas.read_csv."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from common import print_machine, print_table, seconds

from edgebias import read_graph
from edgebias.generators import generate


def tables():
    dense = generate("CEG-RNDRND", 1415).to_frame()
    yield "complete, float weights", dense
    yield "complete, integer weights", generate("CEG-INTINT", 1415).to_frame()
    yield (
        "complete, text labels",
        dense.assign(u="town " + dense["u"].astype(str), v="town " + dense["v"].astype(str)),
    )
    yield "complete, a comment among the rows", dense
    yield "complete, with link ids", dense.assign(link_id="L" + dense.index.astype(str))
    sparse = generate("DEG-EUCRND", 333_400).to_frame()
    yield (
        "333,400 nodes, rows shuffled",
        sparse.iloc[np.random.default_rng(0).permutation(len(sparse))],
    )
    yield (
        "complete, both directions",
        pd.concat([dense, dense.rename(columns={"u": "v", "v": "u"})]),
    )


def row(name, table):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "edges.csv"
        table.to_csv(path, index=False)
        if "comment" in name:
            lines = path.read_bytes().splitlines(keepends=True)
            lines.insert(len(lines) // 2, b"# checked up to here\n")
            path.write_bytes(b"".join(lines))
        by_pandas = partial(pd.read_csv, comment="#" if "comment" in name else None)
        times = [(seconds(by_pandas, path), seconds(read_graph, path)) for _ in range(3)]
    theirs, ours = np.min(times, axis=0)
    return name, f"{theirs:.3f}", f"{ours:.3f}", f"{ours / theirs:.1f}"


if __name__ == "__main__":
    print_machine()
    print_table(["file", "pandas, s", "edgebias, s", "ratio"], (row(*case) for case in tables()))
