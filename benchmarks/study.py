"""The paper's study against a SciPy loop; its use of two cores, memory, compiling and saving.

Each measurement runs in a process of its own. Needs Linux or macOS. By default only the first
ratio is measured, in about two minutes; --all measures everything, in about ten.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from statistics import median

from common import print_machine, print_table, seconds

ROUNDS = 3
TENFOLD = [
    ("CEG-RNDRND", 250, 200),
    ("CEG-RNDRND", 2500, 20),
    ("DEG-RNDRND", 2500, 200),
    ("DEG-RNDRND", 25_000, 20),
]


def scipy_loop():
    """One call for each λ, on one graph of each setting, scaled to 1000 graphs.

    The sparse matrix is built once a graph, and generating, ranking and fitting are left out.
    """
    import numpy as np
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    from edgebias.generators import PAPER_CLASSES, generate

    total = 0
    for graph in [generate(name, n) for name in PAPER_CLASSES for n in (25, 50, 100, 250)]:
        first, second = np.array(graph.weights.T)
        matrix = csr_array((first, graph.ends.T), shape=(graph.nodes, graph.nodes))
        began = time.perf_counter()
        for k in range(1001):
            matrix.data = k * first + (1000 - k) * second
            minimum_spanning_tree(matrix)
        total += time.perf_counter() - began
    return {"seconds": 1000 * total}


def study(jobs):
    """From the call to the fits, so with loading the compiled code and starting workers."""
    from edgebias.estimation import reproduce

    return {"seconds": seconds(reproduce, jobs=jobs)}


def compiling():
    from edgebias.estimation import estimate

    options = {"classes": "DEG-RNDRND", "nodes": 9, "instances": 1, "ranking": "order,level"}
    return {"seconds": seconds(estimate, **options, jobs=1)}


def saving():
    """Time the checkpoint's own calls: the difference of two whole runs would drown in noise."""
    from edgebias._runs.checkpoint import Checkpoint
    from edgebias.estimation import reproduce

    spent = []

    def timed(method):
        def wrapper(*arguments):
            began = time.perf_counter()
            result = method(*arguments)
            spent.append(time.perf_counter() - began)
            return result

        return wrapper

    Checkpoint.save, Checkpoint.load = timed(Checkpoint.save), timed(Checkpoint.load)
    with tempfile.TemporaryDirectory() as folder:
        reproduce(folder, jobs=1, figures=False)
    return {"seconds": sum(spent)}


def large(name, nodes, instances):
    from edgebias.estimation import estimate
    from edgebias.generators import generate

    estimate(classes=name, nodes=10, instances=2, jobs=1)
    before = peak_megabytes()
    took = seconds(estimate, classes=name, nodes=nodes, instances=instances, jobs=1)
    edges = generate(name, nodes).edges
    return {"seconds": took / instances, "edges": edges, "before": before}


def peak_megabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def measure(function, *arguments, **environment):
    command = [sys.executable, __file__, function.__name__, json.dumps(arguments)]
    done = subprocess.run(command, env=os.environ | environment, stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout)


def command_line(jobs):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "edgebias", "reproduce", "--out", folder, f"--jobs={jobs}"]
        return {"seconds": seconds(subprocess.run, command, stdout=subprocess.DEVNULL, check=True)}


def one_round():
    with tempfile.TemporaryDirectory() as cache:
        cold = measure(compiling, NUMBA_CACHE_DIR=cache)
    warm = measure(compiling)
    times = {
        "SciPy loop": measure(scipy_loop),
        "study, one core": measure(study, 1),
        "study, two cores": measure(study, 2),
        "command, one core": command_line(1),
        "command, two cores": command_line(2),
    }
    times = {name: result["seconds"] for name, result in times.items()}
    return times | {"compiling": cold["seconds"] - warm["seconds"]}


def against_scipy():
    rounds = [(measure(scipy_loop), measure(study, 1)) for _ in range(ROUNDS - 1)]
    times = [(loop["seconds"], ours["seconds"]) for loop, ours in rounds]
    heading = ["SciPy loop, seconds", "study on one core, seconds", "ratio"]
    print_table(heading, ([f"{a:,.0f}", f"{b:.1f}", f"{a / b:.0f}"] for a, b in times))


def everything():
    rounds = [one_round() for _ in range(ROUNDS)]
    saved = measure(saving)
    for times in rounds:
        times["saving as it goes"] = saved["seconds"]
    print_table(
        ["seconds", "median"],
        ([name, f"{median(r[name] for r in rounds):,.1f}"] for name in rounds[0]),
    )

    def ratio(above, below):
        values = sorted(times[above] / times[below] for times in rounds)
        return f"{above} / {below}", f"{median(values):.3g}", f"{values[0]:.3g} to {values[-1]:.3g}"

    pairs = [
        ("SciPy loop", "study, one core"),
        ("SciPy loop", "command, one core"),
        ("study, one core", "study, two cores"),
        ("command, one core", "command, two cores"),
        ("compiling", "study, one core"),
        ("saving as it goes", "study, one core"),
    ]
    print_table(["ratio", "median", "range"], (ratio(*pair) for pair in pairs))
    print(f"Peak memory of the whole command in one process: {saved['megabytes']:.0f} MB\n")

    def size_row(name, nodes, instances):
        result = measure(large, name, nodes, instances)
        edges, extra = result["edges"], result["megabytes"] - result["before"]
        cost = (
            f"{1e9 * result['seconds'] / edges:.0f}",
            f"{result['megabytes']:.0f}",
            f"{1e6 * extra / edges:.0f}",
        )
        return name, f"{nodes:,}", f"{edges:,}", f"{result['seconds']:.3f}", *cost

    heading = [
        "class",
        "n",
        "edges",
        "seconds a graph",
        "ns an edge",
        "peak MB",
        "added bytes an edge",
    ]
    print_table(heading, (size_row(*setting) for setting in TENFOLD))


if __name__ == "__main__":
    if sys.argv[1:] in ([], ["--all"]):
        print_machine()
        measure(compiling)
        everything() if sys.argv[1:] else against_scipy()
    else:
        outcome = globals()[sys.argv[1]](*json.loads(sys.argv[2]))
        print(json.dumps(outcome | {"megabytes": peak_megabytes()}))
