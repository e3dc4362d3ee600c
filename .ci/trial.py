"""A short trial of an installed edgebias: every command once, pymoo, and a cluster."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

COMMANDS = """
--help
generate CEG-INTINT --nodes 12 --out graph.csv
convert graph.csv --out graph.xlsx
convert graph.xlsx --out graph.graphml
front graph.graphml --method exact --out front
pick front --out tree.csv
pick front --out tree.png
explore front
convert sites.geojson --connect delaunay --out map.geojson
front graph.csv --max-degree 2 --no-figures --out limited
pick limited --best w1
estimate graph.csv --class DEG-RNDRND --nodes 20 --instances 20 --jobs 2 --out estimate
fit estimate --no-figures
learn --class CEG-RNDRND --nodes 15 --instances 20 --out learn
predict graph.csv --model learn/model.json --out predict
solve graph.csv --iterations 1e3 --max-degree 3 --out solve
compare graph.csv --mutation biased,guided,subgraph --iterations 1e3 --reference exact --out compare
compare --class CEG-RNDRNDRNDRNDRND --nodes 6 --iterations 100 --no-figures --out five
compare graph.csv --mutation biased --algorithm gsemo,nsga2,smsemoa --iterations 300 --out others
scaling --graph G1,G1m --nodes 8,16 --runs 3 --out scaling
"""


def edgebias(command, status=0):
    print("edgebias", command, flush=True)
    arguments = [sys.executable, "-m", "edgebias", *shlex.split(command)]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(arguments, env=environment, capture_output=True, encoding="cp1252")
    assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
    return done


def try_public_numba():
    """Search as if a new Numba had renamed all its private names."""
    script = "from edgebias._kernels import numba_internals as n; n._has = lambda *names: False; "
    script += "from edgebias.cli import main; main()"
    command = "solve graph.csv --mutation biased --iterations 1e4 --no-figures --out"
    edgebias(f"{command} private")
    environment = os.environ | {"NUMBA_CACHE_DIR": "public_cache"}
    subprocess.run(
        [sys.executable, "-c", script, *command.split(), "public"], env=environment, check=True
    )
    assert Path("public/trees.csv").read_bytes() == Path("private/trees.csv").read_bytes()


def try_pymoo():
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize

    from edgebias.runtime.pymoo import EdgeExchange, NoCrossover, SpanningTreeProblem, UniformTrees

    algorithm = NSGA2(10, sampling=UniformTrees(), crossover=NoCrossover(), mutation=EdgeExchange())
    assert len(minimize(SpanningTreeProblem("graph.csv"), algorithm, ("n_gen", 5), seed=0).F)


def try_cluster():
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        flags = f"--scheduler {cluster.scheduler_address} --no-figures --out there"
        edgebias(f"scaling --graph G1,G1m --nodes 8,16 --runs 3 {flags}")
    assert Path("there/runs.csv").read_bytes() == Path("scaling/runs.csv").read_bytes()


def write_sites():
    """Three points in Web Mercator, which take pyproj to be measured."""
    points = [[2220824, 6456673], [2336596, 6448008], [2178522, 6494909]]
    crs = {"type": "name", "properties": {"name": "EPSG:3857"}}
    layer = {"type": "MultiPoint", "coordinates": points, "crs": crs}
    Path("sites.geojson").write_text(json.dumps(layer))


if __name__ == "__main__":
    write_sites()
    for line in COMMANDS.strip().splitlines():
        edgebias(line)
    assert "Missing option" in edgebias("front graph.csv", status=2).stderr
    try_public_numba()
    try_pymoo()
    try_cluster()
