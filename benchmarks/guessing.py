"""How often tables of many kinds are read rightly, refused or read wrongly, without flags.

Each table is made from a random graph, so its right reading is known. Many have headers that say
nothing, or none, and weights in the range of the node numbers, so that some do have two readings.
"""

import itertools
import random
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from common import print_table

from edgebias import InputError, read_graph

OUTCOMES = ["right", "right, with a note", "refused", "wrong, with a note", "wrong"]
KNOWN_ENDS = ["from,to", "Source,Target", "bus0,bus1", "from_node_,to_node_id", "stop,next_stop"]
TWIN_ENDS = ["A,B", "from_pit,to_pit", "pit,next_pit", "n1,n2", "source_man,target_man"]
UNKNOWN_ENDS = ["p,q", "here,there", "v,w", "odkud,kam"]
KNOWN_WEIGHTS = ["cost,risk", "km,minutes", "w1,w2"]
UNKNOWN_WEIGHTS = ["cena,riziko", "c1,c2", "alpha,beta"]
ENDS_NOTES = ("--ends", "--coordinates", "--connect")


class Table(NamedTuple):
    header: str
    rows: list[list]
    edges: list[list] | None  # u, v and the two weights; None for a table of sites
    parallel: bool = False


def random_pairs(rng, nodes, extra):
    """Draw a random tree, and so many further edges."""
    order = rng.sample(range(nodes), nodes)
    pairs = {frozenset((order[i], rng.choice(order[:i]))) for i in range(1, nodes)}
    while len(pairs) < min(nodes - 1 + extra, nodes * (nodes - 1) // 2):
        pairs.add(frozenset(rng.sample(range(nodes), 2)))
    pairs = sorted(sorted(pair) for pair in pairs)
    if rng.random() < 0.5:
        return pairs
    return [rng.sample(pair, 2) for pair in rng.sample(pairs, len(pairs))]


def labeller(rng):
    start = rng.choice([0, 1, 1, 11, 1001, None])
    return lambda node: f"T{node}" if start is None else node + start


def with_weights(rng, pairs):
    most, unit = rng.choice([(9, 1), (9, 1), (100, 1), (10_000, 1), (100, 0.25)])
    return [[u, v, rng.randint(1, most) * unit, rng.randint(1, most) * unit] for u, v in pairs]


def random_edges(rng, density=None):
    nodes = rng.choice([4, 5, 6, 8, 12, 20, 60])
    extra = rng.choice([2, nodes // 2, nodes, 6 * nodes]) if density is None else density
    label = labeller(rng)
    return with_weights(rng, [map(label, pair) for pair in random_pairs(rng, nodes, extra)])


def header(rng, before=""):
    """Name the columns well, vaguely or not at all."""
    if rng.random() < 0.25:
        return ""
    ends = rng.choice(rng.choice([KNOWN_ENDS, TWIN_ENDS, UNKNOWN_ENDS, UNKNOWN_ENDS]))
    return f"{before}{ends},{rng.choice(KNOWN_WEIGHTS + UNKNOWN_WEIGHTS)}"


def plain(rng):
    edges = random_edges(rng)
    return Table(header(rng), edges, edges)


def tree_or_ring(rng):
    edges = random_edges(rng, density=rng.choice([0, 1]))
    return Table(header(rng), edges, edges)


def with_a_parallel_edge(rng, edges):
    u, v, first, second = rng.choice(edges)
    return [*edges, [u, v, first + 1, second + 2]]


def untidy(rng):
    """Add a parallel edge or a self-loop."""
    edges = random_edges(rng)
    if rng.random() < 0.5:
        edges = with_a_parallel_edge(rng, edges)
        return Table(header(rng), edges, edges, parallel=True)
    return Table(header(rng), [*edges, [edges[0][0], *edges[0][:1], 3, 4]], edges)


def two_sided(rng):
    plants, shops = rng.randint(2, 6), rng.randint(3, 9)
    plant = rng.choice([lambda i: f"P{i}", lambda i: 101 + i])
    pairs = itertools.product(map(plant, range(plants)), map(labeller(rng), range(shops)))
    edges = with_weights(rng, pairs)
    names = rng.choice(["", "plant,shop,cost,risk", "plant,shop,cena,riziko"])
    return Table(names, edges, edges)


def id_first(rng):
    edges, parallel = random_edges(rng), rng.random() < 0.25
    edges = with_a_parallel_edge(rng, edges) if parallel else edges
    ids = rng.choice([lambda i: i, lambda i: i + 1, lambda i: 900 + 7 * i, lambda i: f"L{i}"])
    names = header(rng, rng.choice(["link_id,", "name,", "ref,", "k,"]))
    return Table(names, [[ids(i), *edge] for i, edge in enumerate(edges)], edges, parallel)


def route_first(rng):
    """List the stops of some routes, each of which starts on an earlier one."""
    label, stops = labeller(rng), rng.choice([6, 10, 25])
    route_name = rng.choice([lambda i: "RGBYW"[i], lambda i: i + 1, lambda i: 500 + 10 * i])
    routes, pairs, served = [], {}, [0]
    for route in range(rng.randint(2, 5)):
        start = rng.choice(served)
        way = [start, *rng.sample([s for s in range(stops) if s != start], rng.randint(3, 5))]
        served += way
        for pair in itertools.pairwise(way):
            if frozenset(pair) not in pairs:
                pairs[frozenset(pair)] = [label(stop) for stop in pair]
                routes.append(route_name(route))
    edges = with_weights(rng, pairs.values())
    names = header(rng, rng.choice(["route,", "line,", "feeder,", "linka,"]))
    return Table(names, [[route, *edge] for route, edge in zip(routes, edges)], edges)


def sites(rng):
    x0, y0, step = rng.choice([(400_000, 6_100_000, 500), (0, 0, 1), (0, 0, 50), (8, 47, 0.25)])
    points = list(itertools.product(range(rng.randint(2, 6)), range(rng.randint(3, 6))))
    if rng.random() < 0.5:
        points = [(rng.randint(0, 99), rng.randint(0, 99)) for _ in points]
    rows = [[x0 + step * x, y0 + step * y, rng.randint(10, 40)] for x, y in points]
    names = rng.choice(["x,y", "easting,northing", "POINT_X,POINT_Y", "lon,lat", "sever,vychod"])
    if rng.random() < 0.7:
        names = rng.choice(["id,", "turbine,", "Site,"]) + names
        rows = [[i + 1, *row] for i, row in enumerate(rows)]
    return Table(f"{names},depth" if rng.random() < 0.85 else "", rows, None)


def end_coordinates(rng):
    nodes = rng.choice([6, 9, 20])
    x0, y0, step = rng.choice([(0, 1, 1), (400_000, 6_100_000, 500), (8, 47, 0.25)])
    places = [(x0 + step * (node % 3), y0 + step * (node // 3)) for node in range(nodes)]
    edges = with_weights(rng, random_pairs(rng, nodes, nodes // 2))
    rows = [[*places[u], *places[v], *weights] for u, v, *weights in edges]
    names = rng.choice(["from_x,from_y,to_x,to_y", "x1,y1,x2,y2", "ea,na,eb,nb", ""])
    return Table(names and f"{names},cost,risk", rows, edges)


KINDS = {
    "nodes first": plain,
    "a tree or one ring": tree_or_ring,
    "a parallel edge or self-loop": untidy,
    "two kinds of node": two_sided,
    "an id first": id_first,
    "a route first": route_first,
    "sites": sites,
    "ends as coordinates": end_coordinates,
}


def outcome(table, path):
    """Read a table, and compare the nodes' number and the edges' last two weights."""
    lines = [table.header, *(",".join(map(str, row)) for row in table.rows)]
    path.write_text("\n".join(lines).strip() + "\n")
    with warnings.catch_warnings(record=True, action="always") as notes:
        try:
            graph = read_graph(path, parallel_edges=table.parallel)
        except InputError:
            return "refused"
    is_right = (
        table.edges is not None
        and graph.nodes == len({label for edge in table.edges for label in edge[:2]})
        and sorted(graph.weights.tolist()) == sorted(edge[2:] for edge in table.edges)
    )
    flags = ENDS_NOTES if is_right else (*ENDS_NOTES, "--weights")
    has_note = any(flag in str(note.message) for note in notes for flag in flags)
    verdict = "right" if is_right else "wrong"
    return f"{verdict}, with a note" if has_note else verdict


def tables(kind, count, seed=0):
    return (KINDS[kind](random.Random(f"{kind} {seed} {i}")) for i in range(count))


if __name__ == "__main__":
    seed = int(sys.argv[1]) if len(sys.argv) > 1 else 0
    with tempfile.TemporaryDirectory() as folder:
        counts = {
            kind: Counter(
                outcome(table, Path(folder, "t.csv")) for table in tables(kind, 500, seed)
            )
            for kind in KINDS
        }
    rows = ([kind, *(str(found[name]) for name in OUTCOMES)] for kind, found in counts.items())
    print_table(["table", *OUTCOMES], rows)
