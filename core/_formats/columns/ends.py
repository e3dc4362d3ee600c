"""Which columns hold a table's nodes.

The header decides if it names two node columns. Otherwise the first two columns are the usual
reading, and the graph that they would make is weighed against those of later pairs. A later pair
wins only where the usual one makes no credible graph. Where both are credible, the usual one is
read with a note, and where neither is clearly better, the table is refused with the flags for both.
Coordinates are never labels: they are the ends of lines, or the table lists sites.
"""

import math
import shlex
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import NamedTuple

from edgebias._columns import find_columns
from edgebias._errors import InputError, warn
from edgebias._formats.columns import names
from edgebias._formats.columns.names import Pair
from edgebias._formats.columns.preview import Preview
from edgebias._formats.edge_list import number_nodes
from edgebias._formats.options import ReadOptions
from edgebias._formats.places import wkt
from edgebias._formats.places.lines import ENDS_ADVICE, line_columns
from edgebias._formats.places.names import axes, given_axes, place_columns
from edgebias._graph import components

ROWS_TO_WEIGH = 2_000  # the values need more rows to tell than a header does


class NodeColumns(NamedTuple):
    """Two columns of labels, or the one or four columns that hold lines."""

    columns: tuple[int, ...]
    advice: str = ""  # for the error, should the rows make no graph
    ids: tuple[int, ...] = ()  # columns at the left that were passed over, and are no weights
    are_lines: bool = False
    are_doubtful: bool = False  # so that repeated edges more likely mean wrong columns


class _Trial:
    """The graph that the rows of a preview would make, given a label for each of their ends."""

    def __init__(
        self, table: Preview, left: Sequence[Hashable], right: Sequence[Hashable], last: int
    ) -> None:
        self.table = table
        self._edges = list(zip(left, right))
        self._shared = (set(left) & set(right)) - {""}
        self._last = last  # the last column that the labels come from
        self.nodes = len({*left, *right})

    @property
    def shares_labels(self) -> bool:
        """Whether some label stands at both ends, unlike in a table of plants and shops."""
        return bool(self._shared)

    @property
    def shares_most_labels(self) -> bool:
        return 2 * len(self._shared) > self.nodes

    @cached_property
    def loops(self) -> int:
        return sum(u == v for u, v in self._edges)

    @cached_property
    def has_repeats(self) -> bool:
        """Whether two rows have the same ends, and differ further right."""
        distinct = len(set(self._edges))
        if distinct == len(self._edges):
            return False
        return len(set(zip(self._edges, *self.table.columns[self._last + 1 :]))) > distinct

    @cached_property
    def spare_edges(self) -> int:
        """How many more edges there are than a tree has."""
        return len({frozenset(edge) for edge in self._edges if edge[0] != edge[1]}) - self.nodes + 1

    @cached_property
    def is_connected(self) -> bool:
        """Whether the graph is connected, or may be so with the rows that are not seen."""
        if not self.table.whole:
            return True
        return components(self.nodes, number_nodes(self._edges)[1])[0] == 1

    @property
    def is_clean(self) -> bool:
        """Whether the rows make a graph as they are."""
        return not self.loops and not self.has_repeats and self.is_connected

    @property
    def is_meshed(self) -> bool:
        """Whether there is more than one ring. Any column beside ids makes at most one."""
        return self.spare_edges > 1


class _Reading(_Trial):
    """Two columns, tried as the nodes."""

    def __init__(self, table: Preview, pair: Pair, places: set[int], twins: set[Pair]) -> None:
        super().__init__(table, table.columns[pair[0]], table.columns[pair[1]], max(pair))
        self.pair = pair
        self.holds_places = not places.isdisjoint(pair)
        self.has_twin_names = pair in twins

    @cached_property
    def holds_labels(self) -> bool:
        """Whether both columns are full, and hold neither places nor measurements."""
        return not self.holds_places and not any(
            "" in self.table.columns[i] or self.table.measures(i) for i in self.pair
        )

    @cached_property
    def is_text(self) -> bool:
        return not any(map(self.table.is_numeric, self.pair))

    @property
    def is_beyond_chance(self) -> bool:
        """Whether labels are shared for a reason. Weights may equal node numbers by chance."""
        headings = [self.table.names[i] for i in self.pair]
        is_marked = self.is_text or bool(names.directed_pairs(headings))
        return is_marked and self.shares_labels

    @property
    def is_convincing(self) -> bool:
        """Whether there is more in favour of these columns than a few shared numbers."""
        if self.is_beyond_chance:
            return True
        is_lettered = self.has_twin_names and not self.table.names[self.pair[0]][-1:].isdigit()
        return not self.loops and (self.shares_most_labels or (is_lettered and self.shares_labels))

    @property
    def is_possible(self) -> bool:
        """Whether these columns could be the nodes, though they are not the usual ones."""
        table = self.table
        if not self.holds_labels or 2 * self.loops >= len(table.columns[0]):
            return False
        others = (i for i in range(len(table.names)) if i not in self.pair)
        leaves_a_weight = any(
            table.is_numeric(i) and (i > max(self.pair) or table.measures(i)) for i in others
        )
        return leaves_a_weight and (self.is_connected or self.is_beyond_chance)

    @property
    def starts_with_ids(self) -> bool:
        return self.table.is_distinct(self.pair[0])

    @property
    def flag(self) -> str:
        return self.table.flag("--ends", self.pair)

    @property
    def columns(self) -> str:
        """The two columns, for a message."""
        return " and ".join(self.table.quoted([i]) for i in self.pair)


def find_ends(table: Preview, options: ReadOptions) -> NodeColumns:
    """Find the columns of the nodes, or refuse the table with the flags that would settle it."""
    if options.ends is not None:
        given = find_columns(f"{table.source}: --ends", options.ends, table.names)
        if len(given) != 2:
            raise _too_few_columns(table)
        return NodeColumns(tuple(given))
    if table.is_ours:
        return NodeColumns((0, 1))
    first_row = [next(filter(None, column), "") for column in table.columns]
    lines = line_columns(table.source, table.names, first_row, options)
    places = place_columns(table.names) | set(lines or ())
    twins = set(names.twin_pairs(table.names)) if table.named else set()
    first = _first_candidate(table, places)
    pairs = [(i, i + 1) for i in range(first, len(table.names) - 1)]
    pairs += sorted(pair for pair in twins if min(pair) >= first and pair[1] != pair[0] + 1)
    readings = [_Reading(table, pair, places, twins) for pair in pairs[:_MOST_PAIRS]]
    named = [_Reading(table, pair, places, twins) for pair in names.node_pairs(table.names)]
    named = [reading for reading in named if _may_be_meant(reading)]
    if named:
        return _by_header(named, readings[0] if readings else named[0])
    site = _site_columns(table, first_row, options)
    if lines or site:
        return _beside_places(table, readings, lines, site)
    if not readings:
        raise _too_few_columns(table)
    return _by_values(readings[0], readings[1:], options)


_MOST_PAIRS = 100


def _too_few_columns(table: Preview) -> InputError:
    return InputError(f"{table.source}: an edge needs two node columns. Name them with --ends.")


def _first_candidate(table: Preview, places: set[int]) -> int:
    """Pass over the columns at the left that are named like an index or an edge's id."""
    for i, name in enumerate(table.names):
        has_room = len(table.names) - i > 3 or bool(places)
        is_id = has_room and names.is_edge_name(name) and table.is_distinct(i)
        if not is_id and not names.is_index_name(name):
            return i
    return 0


# By the header


def _may_be_meant(named: _Reading) -> bool:
    """Tell whether columns with the names of nodes hold labels, unlike times under start, end."""
    has_fractions = any(map(named.table.has_fractions, named.pair))
    return not named.holds_places and (not has_fractions or named.shares_most_labels)


def _by_header(named: list[_Reading], usual: _Reading) -> NodeColumns:
    """Choose among pairs such as from_id, to_id and from_name, to_name."""
    table = usual.table
    is_customary = named[0].pair == names.customary_ends(table.names)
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


def _is_sound(reading: _Reading) -> bool:
    """Tell a pair of nodes from one of their regions, in which most edges are self-loops."""
    columns = [reading.table.columns[i] for i in reading.pair]
    is_full = all("" not in column for column in columns)
    return is_full and reading.is_connected and 2 * reading.loops < len(columns[0])


# Beside coordinates


def _site_columns(table: Preview, first_row: list[str], options: ReadOptions) -> tuple[int, ...]:
    """Return the columns that give each row one place, if there are any."""
    if options.coordinates is not None and options.node_table is None:
        given = find_columns(f"{table.source}: --coordinates", options.coordinates, table.names)
        return given_axes(table.source, options.coordinates, table.names) if len(given) < 4 else ()
    for i, text in enumerate(first_row):
        if wkt.is_point(text):
            return (i,)
    pair = axes(table.names)
    if pair is None or not any(_has_digits(table, i) for i in pair):
        return ()
    return pair


def _has_digits(table: Preview, column: int) -> bool:
    return any(text.lstrip("+-−.")[:1].isdigit() for text in table.columns[column])


def _beside_places(
    table: Preview, readings: list[_Reading], lines: tuple[int, ...] | None, site: tuple[int, ...]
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
        return NodeColumns(lines, ENDS_ADVICE, are_lines=True)
    usual = readings[0] if readings else None
    is_bare = [names.plain(table.names[i]) for i in site] == ["x", "y"]
    if usual and is_bare and usual.pair == site and usual.holds_labels:
        is_graph = usual.shares_labels and usual.is_clean
        if is_graph and len(table.names) > site[1] + 1:
            _note_places(usual, site, are_lines=False)
            return _taken(usual)
    raise sites_refusal(table.source, f"with their places in {table.quoted(site)}")


def _joins_nodes(
    reading: _Reading, is_usual: bool, are_lines: bool, places: tuple[int, ...]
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
    rows = len(reading.table.columns[0])
    points = set(zip(*(reading.table.columns[i] for i in places)))
    may_be_sites = not are_lines and len(points) == rows and not reading.has_twin_names
    return reading.is_clean and reading.spare_edges > 0 and not may_be_sites


def _note_places(reading: _Reading, places: tuple[int, ...], are_lines: bool) -> None:
    table = reading.table
    other = f"If the rows are sites at {table.quoted(places)}, link them with convert --connect."
    if are_lines:
        other = f"If the nodes are the ends of the lines in {table.quoted(places)}, remove those."
    warn(f"{table.source}: read the nodes from {reading.columns}. {other} {_confirm(reading)}")


def sites_refusal(source: str, detail: str) -> InputError:
    """Make the error for a table that has a row for each site, where links are needed."""
    advice = "Make links between them first, as convert does with connect='delaunay'."
    if not source.startswith("The "):
        command = f"edgebias convert {shlex.quote(source)} --connect delaunay --out links.csv"
        advice = f"Make links between them with: {command}"
    return InputError(f"{source} lists sites, {detail}, and no links. {advice}")


# By the values alone


def _by_values(usual: _Reading, later: list[_Reading], options: ReadOptions) -> NodeColumns:
    """Weigh the first two columns against the later pairs that could hold the nodes."""
    if usual.has_twin_names and usual.holds_labels and (usual.is_connected or usual.is_convincing):
        return _taken(usual)
    _refuse_unnamed_lines(usual)
    rivals = [reading for reading in later if reading.is_possible]
    has_gaps = any("" in usual.table.columns[i] for i in usual.pair)
    if has_gaps and usual.shares_labels:
        return _taken(usual)  # the error names the gap
    if usual.holds_labels and not usual.starts_with_ids:
        return _against_rivals(usual, rivals, options)
    if usual.holds_labels and usual.shares_labels and usual.is_clean:
        return _tree_or_index(usual, rivals)
    return _past_first_column(usual, rivals, options)


def _against_rivals(usual: _Reading, later: list[_Reading], options: ReadOptions) -> NodeColumns:
    """Judge a first column that repeats: it holds nodes, or groups of edges such as routes."""
    rivals = [reading for reading in later if reading.is_convincing]
    rivals += [reading for reading in later if reading.shares_labels and reading.is_clean]
    if not rivals:
        return _unrivalled(usual, options)
    rival = rivals[0]
    is_apart = set(usual.pair).isdisjoint(rival.pair)
    if usual.shares_labels:
        return _between_graphs(usual, rival, options)
    is_two_sided_graph = usual.is_clean and usual.spare_edges > 0
    if is_two_sided_graph and (is_apart or not rival.is_convincing):
        return _taken_with_note(usual, rival)
    if not rival.is_convincing:
        raise _refusal("two pairs of columns could hold the nodes", [rival, usual])
    if not (rival.is_beyond_chance or rival.has_twin_names):
        _note_rival(rival, usual)
    return _taken(rival, usual, ids=(usual.pair[0],))


def _between_graphs(usual: _Reading, rival: _Reading, options: ReadOptions) -> NodeColumns:
    """Judge two pairs that each share labels. The usual one is never passed over."""
    has_faults = (
        usual.loops > 0
        or (usual.has_repeats and not options.parallel_edges)
        or not (usual.is_connected or options.largest_part)
    )
    shares_more = rival.shares_most_labels and not usual.shares_most_labels
    is_same_graph = rival.is_beyond_chance and rival.nodes == usual.nodes
    if is_same_graph or (usual.is_beyond_chance and not rival.is_beyond_chance):
        return _taken(usual)
    if has_faults and rival.is_convincing and (rival.is_clean or shares_more):
        raise _refusal("two pairs of columns could hold the nodes", [rival, usual])
    is_as_good = rival.is_clean and (rival.is_meshed or has_faults or rival.is_beyond_chance)
    if is_as_good or (shares_more and usual.table.whole):
        return _taken_with_note(usual, rival)
    return _taken(usual, rival)


def _tree_or_index(usual: _Reading, later: list[_Reading]) -> NodeColumns:
    """Judge a first column without repeats that makes a tree or one ring with the second."""
    table, first = usual.table, usual.pair[0]
    for rival in later:
        is_next = rival.pair[0] == first + 1
        if not is_next and rival.is_beyond_chance and rival.nodes != usual.nodes:
            return _taken_with_note(usual, rival)
        if not is_next or not (rival.shares_labels or rival.is_meshed):
            continue
        if names.is_node_name(table.names[first]) or len(table.columns[0]) < 3:
            return _taken(usual, rival)
        is_simple = rival.shares_labels and rival.is_clean
        if is_simple or (table.counts_rows(first) and rival.is_meshed and not rival.loops):
            cause = f"no value repeats in {_column(table, first)}, so it may be an index"
            raise _refusal(f"{cause} or hold nodes", [rival, usual])
        if rival.is_meshed or (table.counts_rows(first) and not rival.loops):
            return _taken_with_note(usual, rival)
    return _taken(usual)


def _past_first_column(usual: _Reading, later: list[_Reading], options: ReadOptions) -> NodeColumns:
    """Look further right, since the first two columns make no graph of their own."""
    table, first = usual.table, usual.pair[0]
    rivals = [reading for reading in later if _may_follow_ids(reading)]
    if not rivals or (len(table.columns[0]) < 3 and not rivals[0].is_beyond_chance):
        return _unrivalled(usual, options)
    rival = rivals[0]
    heading = table.names[first]
    is_named_id = names.is_id_name(heading) and not names.is_node_name(heading)
    is_plain = is_named_id or rival.is_beyond_chance or not usual.holds_labels
    is_plain = is_plain or (rival.has_twin_names and rival.is_convincing)
    if not is_plain and not rival.is_meshed:
        cause = f"no value repeats in {_column(table, first)}, so it may be an index or hold nodes"
        raise _refusal(cause, [rival, usual])
    if rival.starts_with_ids or rival.has_twin_names:
        ends = _taken(rival, usual)
    else:
        ends = _against_rivals(rival, later[later.index(rival) + 1 :], options)
    if not is_plain:
        warn(
            f"{table.source}: read {_column(table, first)} as an index. If it holds nodes, use "
            f"{usual.flag}."
        )
    return ends._replace(ids=(first, *ends.ids))


def _may_follow_ids(reading: _Reading) -> bool:
    if reading.is_beyond_chance:
        return True
    if reading.shares_labels:
        return reading.is_meshed or not reading.loops
    return reading.is_clean and (reading.is_meshed or reading.has_twin_names)


def _unrivalled(reading: _Reading, options: ReadOptions) -> NodeColumns:
    """Take the only pair that could hold nodes, unless its numbers look like coordinates."""
    table = reading.table
    are_numbers = all(map(table.is_numeric, reading.pair))
    has_fractions = any(map(table.has_fractions, reading.pair))
    if reading.shares_most_labels and not (reading.loops and _is_lattice(reading)):
        return _taken(reading)
    is_grid = are_numbers and _is_lattice(reading)
    if is_grid or (has_fractions and are_numbers and not reading.shares_labels):
        raise InputError(
            f"{table.source}: {reading.columns} hold coordinates or measurements rather than "
            "nodes. If the rows are sites, link them with convert --connect delaunay "
            f"{table.flag('--coordinates', reading.pair)}. If they are links, name their node "
            "columns with --ends."
        )
    if reading.shares_labels or reading.has_twin_names:
        return _taken(reading)
    is_named = any(names.is_node_name(table.names[i]) for i in reading.pair)
    may_be_sites = are_numbers and table.whole and reading.spare_edges > 0 and not is_named
    is_doubtful = reading.has_repeats and len(table.names) - reading.pair[0] > 3
    if (may_be_sites and reading.is_clean) or (is_doubtful and options.parallel_edges):
        other = "If they are coordinates, the rows are sites; see convert --connect."
        warn(
            f"{table.source}: read the nodes from {reading.columns}, though no label stands in "
            f"both. {other if are_numbers else 'Name others with --ends.'} {_confirm(reading)}"
        )
    return _taken(reading)._replace(are_doubtful=is_doubtful)


def _is_lattice(reading: _Reading) -> bool:
    """Tell whether both columns go in steps of more than ten, as coordinates on a grid do."""
    if not all(map(reading.table.is_whole, reading.pair)):
        return False
    for i in reading.pair:
        numbers = [int(text.partition(".")[0]) for text in set(reading.table.values(i))]
        if math.gcd(*(number - numbers[0] for number in numbers)) <= 10:
            return False
    return reading.loops > 0 or not reading.shares_labels


def _refuse_unnamed_lines(usual: _Reading) -> None:
    """Refuse four columns of numbers that make a graph as two points, where two make none."""
    table, first = usual.table, usual.pair[0]
    four = range(first, first + 4)
    if four.stop > len(table.names) or not all(map(table.is_numeric, four)):
        return
    if usual.holds_labels and usual.shares_labels and usual.is_clean:
        return
    x1, y1, x2, y2 = (table.columns[i] for i in four)
    lines = _Trial(table, list(zip(x1, y1)), list(zip(x2, y2)), four[-1])
    is_graph = lines.shares_most_labels or (table.whole and lines.spare_edges > 0)
    if is_graph and lines.shares_labels and lines.is_connected and not lines.loops:
        raise InputError(
            f"{table.source}: {table.quoted(four)} look like the coordinates of the two ends of a "
            f"line. If so, use {table.flag('--coordinates', four)}. If not, name the node columns "
            "with --ends."
        )


# Outcomes


def _taken(
    reading: _Reading, rival: _Reading | None = None, ids: tuple[int, ...] = ()
) -> NodeColumns:
    """Take a reading, with the advice to give if its rows turn out to make no graph."""
    other = "name the right ones with --ends"
    if rival and rival.holds_labels and rival.is_convincing:
        other = f"try {rival.flag}"
    advice = f" The nodes were read from {reading.table.quoted(reading.pair)}; if wrong, {other}."
    return NodeColumns(reading.pair, advice, ids)


def _taken_with_note(reading: _Reading, rival: _Reading) -> NodeColumns:
    _note_rival(reading, rival)
    return _taken(reading, rival)


def _note_rival(reading: _Reading, rival: _Reading) -> None:
    warn(
        f"{reading.table.source}: read the nodes from {reading.columns}. If they are in "
        f"{rival.columns}, use {rival.flag}."
    )


def _confirm(reading: _Reading) -> str:
    return f"With {reading.flag}, this note is left out."


def _refusal(cause: str, readings: list[_Reading]) -> InputError:
    flags = " or ".join(reading.flag for reading in readings)
    return InputError(f"{readings[0].table.source}: {cause}. Name the node columns with {flags}.")


def _column(table: Preview, column: int) -> str:
    return f"column {table.quoted([column]) if table.named else column + 1}"
