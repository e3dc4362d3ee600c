"""What the page knows of a front. front.js unpacks it.

The page numbers the edges anew: first those that some tree holds, then the other candidates.
"""

import base64
import json
import math
import zlib
from typing import Any

import numpy as np

from edgebias._errors import counted
from edgebias._formats import tree_table
from edgebias._graph import Graph
from edgebias._output import csv_header, csv_lines, encoded, total_texts
from edgebias.fronts.choice.choosing import marked_graph
from edgebias.fronts.problem import Rules
from edgebias.fronts.results import (
    Positions,
    TreeSet,
    needs_log_scale,
    positions,
    shows_candidates,
)
from edgebias.fronts.trees import Trees

_MAP_UNITS = 10**7  # across the map; the page's positions are whole numbers
_LONGEST_CELL = 120  # letters shown; the saved CSV has them all


def packed_spans(trees: Trees) -> str:
    """Pack which trees hold which edge, as 32-bit numbers.

    For each edge there is the number of its spans. Then, for each span, there is the number of
    trees since the edge's last span; and last, for each span, its length.
    """
    _, first, spans = np.unique(trees.edge, return_index=True, return_counts=True)
    last_stop = np.roll(trees.stop, 1)
    last_stop[first] = 0
    numbers = np.concatenate([spans, trees.start - last_stop, trees.stop - trees.start])
    # The numbers are small. With all their lowest bytes first, the others are long runs of zeros.
    planes = numbers.astype("<u4").view(np.uint8).reshape(-1, 4).T
    return _packed(planes.tobytes(), zlib.Z_RLE)


def packed_description(front: TreeSet) -> str:
    """Pack everything else, as JSON."""
    graph = front.graph
    rules = Rules.none(graph) if front.rules is None else front.rules
    shares = front.shares()
    held = np.flatnonzero(shares > 0)
    drawn = np.append(held, np.flatnonzero(shares == 0)) if shows_candidates(graph) else held
    description = {
        "introduction": _introduction(front, rules),
        "statement": front.guarantee.statement(),
        "exact": bool(front.exact),
        "optimal": front.guarantee.optimal.astype(int).tolist(),
        "weights": [
            _weight(graph, name, totals, is_product=name in rules.products)
            for name, totals in zip(graph.weight_names, front.vectors.T)
        ],
        "siteNames": list(map(str, graph.labels)),
        "siteColumns": [_column(name, cells) for name, cells in graph.node_attributes.items()],
        "ends": graph.ends[drawn].tolist(),
        "existing": rules.required[held].astype(int).tolist(),
        "showsCandidates": shows_candidates(graph),
        "linkColumns": _link_columns(graph, held),
        "csv": _csv(marked_graph(front), held),
        "map": _map(positions(graph, shares), graph.ends[drawn]),
    }
    text = json.dumps(description, separators=(",", ":"), allow_nan=False)
    return _packed(text.encode(), zlib.Z_DEFAULT_STRATEGY)


def _packed(content: bytes, strategy: int) -> str:
    packer = zlib.compressobj(strategy=strategy)
    return base64.b64encode(packer.compress(content) + packer.flush()).decode()


def _introduction(front: TreeSet, rules: Rules) -> str:
    graph = front.graph
    sentences = [
        f"A tree is a choice from {counted(graph.edges, 'candidate link')} that connects all "
        f"{graph.nodes:,} sites."
    ]
    if rules.required.any():
        sentences.append(f"It keeps {counted(int(rules.required.sum()), 'existing link')}.")
    if rules.forbidden.any():
        sentences.append(f"It avoids {counted(int(rules.forbidden.sum()), 'forbidden link')}.")
    if rules.degrees is not None:
        sentences.append("It keeps to the limits on the number of links at a site.")
    if graph.objectives > 1:
        sentences.append(
            "The front is the set of trees that cannot get better in one total without getting "
            "worse in another."
        )
    if len(front) > 1:
        sentences.append(f"Choose among {len(front):,} trees: set limits, or click a dot.")
    return " ".join(sentences)


def _weight(graph: Graph, name: str, totals: np.ndarray, is_product: bool) -> dict[str, Any]:
    return {
        "name": name,
        "totals": totals.tolist(),
        "maximized": name in graph.maximized,
        "product": is_product,
        "logarithmic": is_product and needs_log_scale(totals),
        "texts": _texts(graph, name, totals),
    }


def _texts(graph: Graph, name: str, values: np.ndarray) -> list[str]:
    return total_texts(values, maximized=name in graph.maximized, grouped=True)


def _link_columns(graph: Graph, edges: np.ndarray) -> list[dict[str, Any]]:
    """Describe the weights, and then the other columns."""
    weights = [
        {"name": name, "numeric": True, "cells": _texts(graph, name, values)}
        for name, values in zip(graph.weight_names, graph.weights[edges].T)
    ]
    return weights + [_column(name, cells[edges]) for name, cells in graph.attributes.items()]


def _column(name: str, cells: np.ndarray) -> dict[str, Any]:
    texts = list(map(_cell_text, cells.tolist()))
    return {"name": name, "numeric": cells.dtype.kind in "iuf", "cells": texts}


def _cell_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.15g}"
    text = "" if value is None else str(value)
    return text if len(text) <= _LONGEST_CELL else text[:_LONGEST_CELL] + "…"


def _csv(graph: Graph, edges: np.ndarray) -> dict[str, Any]:
    """Write each edge's row as `pick` does, so that users' text is no formula in a spreadsheet."""
    columns = tree_table(graph, edges, "The page's CSV")
    rows = [encoded(line).decode() for line in csv_lines(columns)]
    return {"header": csv_header(columns).decode(), "rows": rows}


def _map(places: Positions, ends: np.ndarray) -> dict[str, Any]:
    """Give the sites' points, and the two parts of each link that leaves the map at its rim."""
    corner, stretch = places.points.min(axis=0), np.array([1, places.stretch])
    extent = (np.ptp(places.points, axis=0) * stretch).max() or 1

    def in_map_units(points: np.ndarray) -> list[Any]:
        return np.rint((points - corner) * stretch / extent * _MAP_UNITS).astype(int).tolist()

    crossing = np.flatnonzero(places.crosses_rim(ends))
    parts = places.segments(ends[crossing]).reshape(-1, 2, 2, 2)
    return {
        "points": in_map_units(places.points),
        "cutLinks": dict(zip(crossing.tolist(), in_map_units(parts))),
        "isLayout": places.is_layout,
    }
