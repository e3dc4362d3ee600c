"""The whole `front` command, here and in another installation: on 60 nodes, and when it compiles.

python benchmarks/front_command.py OTHER/bin/python [ROUNDS]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import command_seconds, print_machine, print_table

from edgebias import Graph, write_graph
from edgebias.generators import generate

READING = ["links.csv", "--weights", "cost,risk"]
FIRST_PROOF = "the very first proof under a degree limit"
CASES = {
    "on a map": [*READING, "--node-table", "sites.csv"],
    "without coordinates": READING,
    "without figures": [*READING, "--no-figures"],
    FIRST_PROOF: ["small.csv", "--method", "exact", "--max-degree", "3"],
}


def write_network(folder):
    """Write 60 named sites, and links to their neighbours with a cost in euros and a risk."""
    graph = generate("DEG-EUCRND", 60, seed=0)
    rng = np.random.default_rng(0)
    syllables = ["al", "ber", "dorf", "en", "furt", "heim", "ing", "stadt"]
    names = np.array([f"{''.join(rng.choice(syllables, 3)).title()} {i}" for i in range(60)])
    lon, lat = ((9, 47.5) + (4.5, 3) * graph.coordinates / graph.coordinates.max()).T
    pd.DataFrame({"name": names, "lon": lon, "lat": lat}).to_csv(folder / "sites.csv", index=False)
    u, v = names[graph.ends].T
    cost, risk = (graph.weights / graph.weights.max(axis=0) * (9e6, 0.05)).T
    links = pd.DataFrame({"from": u, "to": v, "cost": cost.round(), "risk": risk.round(4)})
    links.to_csv(folder / "links.csv", index=False)


def timed(python, arguments, folder, out, cache=None):
    command = [python, "-m", "edgebias", "front", *arguments, "--force", "--out", out]
    return command_seconds(command, folder, cache)


def same_files(ours, theirs):
    """Say whether the folders have files of the same names, and equal tables."""
    names = sorted(path.name for path in ours.iterdir())
    if names != sorted(path.name for path in theirs.iterdir()):
        return False
    tables = [name for name in names if name.endswith(".csv")]
    return all((ours / name).read_bytes() == (theirs / name).read_bytes() for name in tables)


def rows(other, rounds):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_network(folder)
        small = generate("CEG-INTINT", 12)  # written without its places, which 0.2 reads otherwise
        write_graph(Graph(small.nodes, small.ends, small.weights), folder / "small.csv")
        sides = {"ours": sys.executable, "theirs": other}
        for out, python in sides.items():  # compiles the kernels, and lists the fonts
            timed(python, CASES["on a map"], folder, out)
        for case, arguments in CASES.items():
            times = {out: [] for out in sides}
            for turn in range(rounds):
                for out, python in sides.items():
                    cache = f"cache_{out}_{turn}" if case == FIRST_PROOF else None
                    times[out].append(timed(python, arguments, folder, out, cache))
            ours, theirs = np.array(times["ours"]), np.array(times["theirs"])
            # The machine's speed drifts, so each run is set against its neighbour.
            by_clock, by_processor = (theirs / ours).T
            yield (
                case,
                f"{np.median(ours[:, 0]):.2f}",
                f"{np.median(theirs[:, 0]):.2f}",
                f"{np.median(by_clock):.2f} ({by_clock.min():.2f} to {by_clock.max():.2f})",
                f"{np.median(by_processor):.2f}",
                "yes" if same_files(folder / "ours", folder / "theirs") else "NO",
            )


if __name__ == "__main__":
    print_machine()
    heading = ["`front`", "seconds", "the other's", "times as fast", "by processor", "same files"]
    other_python = str(Path(sys.argv[1]).absolute())
    print_table(heading, rows(other_python, int(sys.argv[2]) if sys.argv[2:] else 5))
