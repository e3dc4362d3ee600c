"""Which columns hold a table's nodes.

The header decides if it names two node columns. Otherwise the first two columns are the usual
reading, and the graph that they would make is weighed against those of later pairs. A later pair
wins only where the usual one makes no credible graph. Where both are credible, the usual one is
read with a note, and where neither is clearly better, the table is refused with the flags for both.
Coordinates are never labels: they are the ends of lines, or the table lists sites.
"""

import shlex
from itertools import combinations, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from edgebias._checks import listed
from edgebias._columns import find_columns
from edgebias._errors import InputError, warn
from edgebias._formats.options import ReadOptions
from edgebias._formats.roles.preview import Preview
from edgebias._formats.roles.readings import Reading, TrialGraph
from edgebias._formats.roles.sites import given_axes
from edgebias._formats.sources.table import ROWS_TO_WEIGH, Table
from edgebias._formats.spelling import names, wkt
from edgebias._formats.spelling.axes import axes, end_axes, place_columns
from edgebias._formats.values.places import Lines, Points, node_places
from edgebias._formats.values.values import number_labels

LINES_ADVICE = " Lines are joined only where they share a vertex, and not where they merely cross."
_MOST_PAIRS = 100


class NodeColumns(NamedTuple):
    """Two columns of labels, or the one or four columns that hold lines."""

    columns: tuple[int, ...]
    advice: str = ""  # for the error, should the rows make no graph
    ids: tuple[int, ...] = ()  # other columns that number the rows or the nodes, and are no weights
    are_doubtful: bool = False  # so that repeated edges more likely mean wrong columns

    @property
    def are_lines(self) -> bool:
        return len(self.columns) in (1, 4)


def find_ends(top: Preview, options: ReadOptions) -> NodeColumns:
    """Find the columns of the nodes, or refuse the table with the flags that would settle it."""
    table = top.table
    if options.ends is not None:
        given = find_columns(f"{table.source}: --ends", options.ends, table.names)
        if len(given) != 2:
            raise _too_few_columns(top)
        return NodeColumns(tuple(given))
    if top.is_ours or table.usual_ends:
        return NodeColumns(table.usual_ends or (0, 1))
    if table.is_map:
        return _of_a_map(top, options)
    if top.whole or names.node_pairs(table.names):
        return _guessed(top, options)
    return _guessed(Preview(table, ROWS_TO_WEIGH), options)  # values need more rows than a header


def line_columns(top: Preview, options: ReadOptions) -> tuple[int, ...] | None:
    """Find the columns that hold a table's lines: one of WKT, or x1, y1, x2 and y2."""
    if options.coordinates is not None and len(listed("--coordinates", options.coordinates)) == 4:
        return tuple(find_columns(f"{top.source}: --coordinates", options.coordinates, top.names))
    return end_axes(top.names) if top.shapes is None else (top.shapes,)


def _guessed(top: Preview, options: ReadOptions) -> NodeColumns:
    lines = line_columns(top, options)
    places = place_columns(top.names) | set(lines or ())
    twins = set(names.twin_pairs(top.names)) if top.named else set()
    first = _first_candidate(top, places)
    pairs = [(i, i + 1) for i in range(first, len(top.names) - 1)]
    pairs += sorted(pair for pair in twins if min(pair) >= first and pair[1] != pair[0] + 1)
    readings = [Reading(top, pair, places, twins) for pair in pairs[:_MOST_PAIRS]]
    named = [Reading(top, pair, places, twins) for pair in names.node_pairs(top.names)]
    named = [reading for reading in named if _may_be_meant(reading)]
    if named:
        return _by_header(named, readings[0] if readings else named[0])
    site = _site_columns(top, options)
    if lines or site:
        return _beside_places(top, readings, lines, site)
    if not readings:
        raise _too_few_columns(top)
    return _by_values(readings[0], readings[1:], options)


def _too_few_columns(top: Preview) -> InputError:
    return InputError(f"{top.source}: an edge needs two node columns. Name them with --ends.")


def _first_candidate(top: Preview, places: set[int]) -> int:
    """Pass over the columns at the left that are named like an index or an edge's id."""
    for i, name in enumerate(top.names):
        has_room = len(top.names) - i > 3 or bool(places)
        is_id = has_room and names.is_edge_name(name) and top.is_distinct(i)
        if not is_id and not names.is_index_name(name):
            return i
    return 0


# By the header


def _may_be_meant(named: Reading) -> bool:
    """Tell whether columns with the names of nodes hold labels, unlike times under start, end."""
    has_fractions = any(map(named.top.has_fractions, named.pair))
    return not named.holds_places and (not has_fractions or named.shares_most_labels)


def _by_header(named: list[Reading], usual: Reading) -> NodeColumns:
    """Choose among pairs such as from_id, to_id and from_name, to_name."""
    top = usual.top
    is_customary = named[0].pair == names.customary_ends(top.names)
    is_apart = all(set(usual.pair).isdisjoint(reading.pair) for reading in named)
    if not is_customary and is_apart and usual.shares_labels and usual.is_connected:
        is_outdone = usual.has_twin_names or not named[0].is_connected
        if usual.holds_labels and is_outdone and (usual.is_beyond_chance or not usual.loops):
            return _taken(usual, named[0])
    if len(named) == 1:
        return NodeColumns(named[0].pair)
    sound = [reading for reading in named if _is_sound(reading)] or named[:1]
    best = sound[0]
    is_plain = best.pair == usual.pair or (is_customary and best is named[0])
    if not is_plain and len({reading.nodes for reading in sound}) > 1:
        raise _refusal("more than one pair of columns is named like nodes", sound)
    return _taken(best, next(reading for reading in named if reading is not best))


def _is_sound(reading: Reading) -> bool:
    """Tell a pair of nodes from one of their regions, in which most edges are self-loops."""
    return not reading.has_gaps and reading.is_connected and not reading.is_mostly_loops


# Beside coordinates


def _site_columns(top: Preview, options: ReadOptions) -> tuple[int, ...]:
    """Return the columns that give each row one place, if there are any."""
    if options.coordinates is not None and options.node_table is None:
        given = find_columns(f"{top.source}: --coordinates", options.coordinates, top.names)
        return given_axes(top.source, options.coordinates, top.names) if len(given) < 4 else ()
    for i in range(len(top.names)):
        if wkt.is_point(top.example(i)):
            return (i,)
    pair = axes(top.names)
    if pair is None or not any(_has_digits(top, i) for i in pair):
        return ()
    return pair


def _has_digits(top: Preview, column: int) -> bool:
    return any(text.lstrip("+-−.")[:1].isdigit() for text in top.columns[column])


def _beside_places(
    top: Preview, readings: list[Reading], lines: tuple[int, ...] | None, site: tuple[int, ...]
) -> NodeColumns:
    """Take labels where the values show them, and else the lines. Refuse a table of sites."""
    places = lines or site
    for reading in readings:
        is_usual = reading is readings[0]
        if not set(places).isdisjoint(reading.pair):
            continue
        if _joins_nodes(reading, is_usual, lines is not None, places):
            if not (reading.is_beyond_chance or reading.has_twin_names):
                _note_places(reading, places, lines is not None)
            return _taken(reading)
    if lines:
        return NodeColumns(lines, LINES_ADVICE)
    usual = readings[0] if readings else None
    is_bare = [names.plain(top.names[i]) for i in site] == ["x", "y"]
    may_be_nodes = is_bare and len(top.names) > max(site) + 1
    if usual and may_be_nodes and usual.pair == site and usual.holds_labels and usual.is_simple:
        _note_places(usual, site, are_lines=False)
        return _taken(usual)
    raise sites_refusal(top.source, f"with their places in {top.quoted(site)}")


def _joins_nodes(
    reading: Reading, is_usual: bool, are_lines: bool, places: tuple[int, ...]
) -> bool:
    """Tell whether two columns hold nodes, rather than facts about a line or a site."""
    if reading.is_beyond_chance and reading.is_possible:
        return True
    if not is_usual:
        return reading.is_possible and reading.is_convincing and reading.is_clean
    if not reading.holds_labels:
        return False
    if reading.shares_labels:
        is_graph = reading.shares_most_labels and reading.is_meshed
        return reading.is_clean or reading.has_twin_names or (is_graph and reading.is_connected)
    rows = len(reading.top.columns[0])
    points = set(zip(*(reading.top.columns[i] for i in places)))
    may_be_sites = not are_lines and len(points) == rows and not reading.has_twin_names
    return reading.is_clean and reading.spare_edges > 0 and not may_be_sites


def _note_places(reading: Reading, places: tuple[int, ...], are_lines: bool) -> None:
    top = reading.top
    other = f"If the rows are sites at {top.quoted(places)}, link them with convert --connect."
    if are_lines:
        other = f"If the nodes are the ends of the lines in {top.quoted(places)}, remove those."
    warn(f"{top.source}: read the nodes from {reading.columns}. {other} {_confirm(reading)}")


def sites_refusal(source: str, detail: str) -> InputError:
    """Make the error for a table that has a row for each site, where links are needed."""
    advice = "Otherwise, make links between them first, as convert does with connect='delaunay'."
    if not source.startswith("The "):
        out = _unused_name()
        command = f"edgebias convert {shlex.quote(source)} --connect delaunay --out {out}"
        advice = f"Otherwise, make links between them with: {command}"
    return InputError(
        f"{source} lists sites, {detail}, and no links. If its rows are links after all, name "
        f"their node columns with --ends. {advice}"
    )


def _unused_name() -> str:
    """Return a name for a file of links that replaces none in the working folder."""
    name, copy = "candidates.csv", 1
    while Path(name).exists():
        copy += 1
        name = f"candidates{copy}.csv"
    return name


# On a map


def _of_a_map(top: Preview, options: ReadOptions) -> NodeColumns:
    """Take the properties that are named like nodes, and else the ends of the lines.

    From and To may be cross streets, so unasked they count only if each name has one place.
    """
    table, geometry = top.table, len(top.names) - 1
    if wkt.is_point(top.example(geometry)):
        raise sites_refusal(table.source, "as points")
    if options.coordinates is not None and options.node_table is None:
        raise InputError(
            f"{table.source}: a map says where its lines are. Leave out --coordinates."
        )
    advice = LINES_ADVICE
    for pair in names.node_pairs(table.names):
        agrees = _agrees_with_lines(table, pair)
        if agrees:
            return NodeColumns(pair)
        if agrees is False:
            advice = f"{LINES_ADVICE} To join them by name, use --ends {pair[0] + 1},{pair[1] + 1}."
    if advice != LINES_ADVICE:
        warn(f"{table.source}: some lines name the same node, but end in different places.{advice}")
    whole = [i for i in range(geometry) if top.is_numeric(i) and not top.measures(i)]
    numbered = [
        pair
        for pair in islice(combinations(whole, 2), _MOST_PAIRS)
        if Reading(top, pair, set(), set()).shares_labels
        and _agrees_with_lines(table.take(range(top.rows)), pair)
    ]
    return NodeColumns((geometry,), advice, ids=sum(numbered, ()))


def _agrees_with_lines(table: Table, pair: tuple[int, int]) -> bool | None:
    """Tell whether each label of two columns has one place on a map. None if some are missing."""
    shapes = table.columns[-1].tolist()
    drawn = [row for row, shape in enumerate(shapes) if shape is not None]
    left, right = (table.texts(i) for i in pair)
    if not all(left[row] and right[row] for row in drawn):
        return None
    plain = [row for row in drawn if len(shapes[row].parts) == 1]
    labels, ends = number_labels((left[row], right[row]) for row in plain)
    if not plain:
        return True
    points = Lines.of([shapes[row] for row in plain], Points(np.empty((0, 2)))).ends()
    return node_places(len(labels), ends, points) is not None


# By the values alone


def _by_values(usual: Reading, later: list[Reading], options: ReadOptions) -> NodeColumns:
    """Weigh the first two columns against the likeliest later pair."""
    if usual.has_twin_names and usual.holds_labels and (usual.is_connected or usual.is_convincing):
        return _taken(usual)
    if usual.has_gaps and usual.shares_labels:
        return _taken(usual)  # the error then names the gap
    rivals = [reading for reading in later if _is_rival(reading, usual)]
    rival = max(
        rivals, key=lambda pair: (_is_strong(pair, usual), pair.shares_labels), default=None
    )
    if rival is None or not rival.is_beyond_chance:
        _refuse_unnamed_lines(usual)
    if rival is None or not rival.is_convincing:
        _refuse_unnamed_sites(usual, later, has_rival=rival is not None)
    if rival is None:
        return _unrivalled(usual, options)
    if _is_credible(usual, rival):
        return _keep_or_ask(usual, rival, options)
    return _pass_over_or_ask(usual, rival)


def _is_rival(reading: Reading, usual: Reading) -> bool:
    """Tell whether a later pair makes a graph. Right of a column of ids, a rough one counts."""
    if not reading.is_possible:
        return False
    if _is_strong(reading, usual):
        return True
    is_rough_graph = reading.is_meshed and (reading.shares_labels or reading.is_clean)
    return is_rough_graph and (usual.starts_with_ids or not usual.holds_labels)


def _is_marked_next(reading: Reading, usual: Reading) -> bool:
    """Tell whether the second column belongs with the third, by its name or by shared text."""
    if reading.pair[0] != usual.pair[1] or usual.is_beyond_chance or usual.has_twin_names:
        return False
    return reading.has_twin_names or reading.is_beyond_chance


def _is_strong(reading: Reading, usual: Reading) -> bool:
    return reading.is_convincing or reading.is_simple or _is_marked_next(reading, usual)


def _is_credible(usual: Reading, rival: Reading) -> bool:
    """Tell whether the first two columns make a graph, and not just ids or routes with a node."""
    if not usual.holds_labels or _is_marked_next(rival, usual):
        return False
    if usual.shares_labels:
        return usual.is_clean or not usual.starts_with_ids
    if not usual.is_clean or usual.spare_edges < 1:
        return False
    # What is left is a graph with two kinds of node, or routes that share some of their stops.
    is_next = rival.pair[0] == usual.pair[1]
    is_route_like = rival.is_convincing and (rival.is_clean or rival.runs_on)
    return usual.has_all_pairs or not (is_next and is_route_like)


def _keep_or_ask(usual: Reading, rival: Reading, options: ReadOptions) -> NodeColumns:
    """Keep a credible first pair unless the rival is better, with a note if that is as good."""
    top, first = usual.top, usual.pair[0]
    is_same_graph = rival.is_beyond_chance and rival.nodes == usual.nodes
    if is_same_graph or (usual.is_beyond_chance and not rival.is_beyond_chance):
        return _taken(usual)
    may_be_index = usual.starts_with_ids and not names.is_node_name(top.names[first])
    follows_index = may_be_index and rival.pair[0] == first + 1 and not rival.loops
    if follows_index and (rival.is_simple or top.counts_rows(first)):
        raise _index_refusal(usual, rival)
    has_faults = (
        usual.loops > 0
        or (usual.has_repeats and not options.parallel_edges)
        or not (usual.is_connected or options.largest_part)
    )
    shares_more = rival.shares_most_labels and not usual.shares_most_labels
    is_sounder = has_faults and rival.is_convincing and (rival.is_clean or shares_more)
    are_routes = rival.runs_on and rival.is_clean and rival.spare_edges > 0 and not usual.runs_on
    if is_sounder or are_routes:
        raise _refusal("two pairs of columns could hold the nodes", [rival, usual])
    is_as_good = rival.is_clean and (
        rival.is_meshed or rival.is_beyond_chance or rival.runs_on or has_faults
    )
    if is_as_good or (top.whole and (shares_more or may_be_index) and rival.is_meshed):
        warn(
            f"{top.source}: read the nodes from {usual.columns}. If they are in "
            f"{rival.columns}, use {rival.flag}."
        )
    return _taken(usual, rival)


def _pass_over_or_ask(usual: Reading, rival: Reading) -> NodeColumns:
    """Take the rival of a pair that makes no graph, unless it may have made one by chance."""
    top, first = usual.top, usual.pair[0]
    heading = top.names[first]
    is_named_id = names.is_id_name(heading) and not names.is_node_name(heading)
    is_plain = rival.is_beyond_chance or rival.has_twin_names or is_named_id
    if usual.holds_labels and not is_plain:
        if usual.starts_with_ids and not rival.is_meshed:
            raise _index_refusal(usual, rival)
        if not usual.starts_with_ids and not rival.is_convincing:
            raise _refusal("two pairs of columns could hold the nodes", [rival, usual])
        kind = "an index" if usual.starts_with_ids else "a group of edges, such as a route"
        warn(
            f"{top.source}: read {_column(top, first)} as {kind}. If it holds nodes, use "
            f"{usual.flag}."
        )
    is_doubtful = rival.has_repeats and not is_plain and not usual.starts_with_ids
    return _taken(rival, usual)._replace(ids=(first,), are_doubtful=is_doubtful)


def _unrivalled(reading: Reading, options: ReadOptions) -> NodeColumns:
    """Take the only pair that could hold nodes, with a word on what else it may hold."""
    top = reading.top
    if reading.is_numeric and top.whole and not reading.is_connected and reading.spare_edges < 0:
        ends = _taken(reading)  # too few edges for any graph
        advice = f"{ends.advice} If the rows are sites, link them with convert --connect."
        return ends._replace(advice=advice, are_doubtful=not reading.shares_most_labels)
    if reading.shares_labels or reading.has_twin_names:
        return _taken(reading)
    is_named = any(names.is_node_name(top.names[i]) for i in reading.pair)
    is_graph = top.whole and reading.is_clean and reading.spare_edges > 0
    may_be_sites = reading.is_numeric and is_graph and not is_named
    is_doubtful = reading.has_repeats and len(top.names) - reading.pair[0] > 3
    if may_be_sites or (is_doubtful and options.parallel_edges):
        other = "If other columns hold the nodes, name them with --ends."
        if reading.is_numeric:
            other = "If they are coordinates, the rows are sites; see convert --connect."
        warn(
            f"{top.source}: read the nodes from {reading.columns}, though no label stands in "
            f"both. {other} {_confirm(reading)}"
        )
    return _taken(reading)._replace(are_doubtful=is_doubtful)


def _refuse_unnamed_sites(usual: Reading, later: list[Reading], has_rival: bool) -> None:
    """Refuse numbers that lie on a grid, also beside ids, and fractions that share no label."""
    top = usual.top
    has_fractions = usual.is_numeric and any(map(top.has_fractions, usual.pair))
    if later and usual.starts_with_ids and later[0].is_grid:
        if usual.is_simple and not later[0].loops:
            return
        suspect = later[0]
    elif usual.is_grid or (has_fractions and not usual.shares_labels and not has_rival):
        is_numbered = later and top.is_whole(usual.pair[0]) and usual.starts_with_ids
        suspect = later[0] if is_numbered else usual
    else:
        return
    raise InputError(
        f"{top.source}: {suspect.columns} hold coordinates or measurements rather than nodes. "
        "If the rows are sites, link them with convert --connect delaunay "
        f"{top.flag('--coordinates', suspect.pair)}. If they are links, name their node columns "
        "with --ends."
    )


def _refuse_unnamed_lines(usual: Reading) -> None:
    """Refuse four columns of numbers that make a graph as two points, where two make none."""
    top, first = usual.top, usual.pair[0]
    four = range(first, first + 4)
    if four.stop > len(top.names) or not all(map(top.is_numeric, four)):
        return
    if usual.holds_labels and usual.is_simple:
        return
    x1, y1, x2, y2 = (top.columns[i] for i in four)
    lines = TrialGraph(top, list(zip(x1, y1)), list(zip(x2, y2)), four[-1])
    is_graph = lines.shares_most_labels or (top.whole and lines.spare_edges > 0)
    if is_graph and lines.shares_labels and lines.is_connected and not lines.loops:
        raise InputError(
            f"{top.source}: {top.quoted(four)} look like the coordinates of the two ends of a "
            f"line. If so, use {top.flag('--coordinates', four)}. If not, name the node columns "
            "with --ends."
        )


# Outcomes


def _taken(reading: Reading, rival: Reading | None = None) -> NodeColumns:
    """Take a reading, with the advice to give if its rows turn out to make no graph."""
    other = "name the right ones with --ends"
    if rival and rival.holds_labels and rival.is_convincing:
        other = f"try {rival.flag}"
    advice = f" The nodes were read from {reading.top.quoted(reading.pair)}; if wrong, {other}."
    return NodeColumns(reading.pair, advice)


def _confirm(reading: Reading) -> str:
    return f"With {reading.flag}, this note is left out."


def _refusal(cause: str, readings: list[Reading]) -> InputError:
    flags = " or ".join(reading.flag for reading in readings)
    return InputError(f"{readings[0].top.source}: {cause}. Name the node columns with {flags}.")


def _index_refusal(usual: Reading, rival: Reading) -> InputError:
    column = _column(usual.top, usual.pair[0])
    return _refusal(
        f"no value repeats in {column}, so it may be an index or hold nodes", [rival, usual]
    )


def _column(top: Preview, column: int) -> str:
    return f"column {top.quoted([column]) if top.named else column + 1}"
