"""The two node columns: by what their names mean, and else by their values."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from edgebias._errors import InputError, warn
from edgebias._formats.columns import names
from edgebias._formats.columns.names import Pair
from edgebias._formats.columns.preview import Preview, find_columns
from edgebias._formats.edge_list import number_nodes
from edgebias._graph import components

_PARALLEL_SHARE = 0.21  # of the rows; with more repeats, two columns are unlikely to be nodes


class Ends(NamedTuple):
    columns: Pair
    advice: str = ""  # for the error, should a guess yield no graph
    skipped: int = 0  # so many columns at the left were passed over as ids


class _Trial(NamedTuple):
    """The graph that two columns would give."""

    rows: int
    nodes: int
    loops: int
    distinct: int  # pairs of nodes
    overlap: bool  # some label stands in both columns
    connected: bool  # as far as the preview shows

    @property
    def is_sound(self) -> bool:
        return self.connected and self.loops <= self.rows // 10


def find_ends(table: Preview, wanted: Any) -> Ends:
    if wanted is not None:
        given = find_columns(table.source, "--ends", wanted, table.names)
        if len(given) == 2:
            return Ends((given[0], given[1]))
    elif table.named and (pairs := names.node_pairs(table.names)):
        return _among_named(table, pairs)
    elif (first := _first_candidate(table)) + 1 < len(table.names):
        return _by_values(table, first)
    raise InputError(f"{table.source}: an edge needs two node columns. Name them with --ends.")


def _trial(table: Preview, pair: Pair) -> _Trial:
    left, right = (table.columns[i] for i in pair)
    edges = list(zip(left, right))
    labels, ends = number_nodes(edges)
    connected = "" not in labels and (not table.whole or components(len(labels), ends)[0] == 1)
    loops = sum(u == v for u, v in edges)
    return _Trial(
        len(edges), len(labels), loops, len(set(edges)), bool({*left} & {*right}), connected
    )


def _guess(table: Preview, pair: Pair, rival: Pair | None = None, skipped: int = 0) -> Ends:
    other = f"try {table.flag('--ends', rival)}" if rival else "name the right ones with --ends"
    return Ends(
        pair, f" The nodes were read from {table.quoted(pair)}; if wrong, {other}.", skipped
    )


def _doubt(table: Preview, cause: str, pairs: list[Pair]) -> InputError:
    flags = " or ".join(table.flag("--ends", pair) for pair in pairs)
    return InputError(f"{table.source}: {cause}. Name the node columns with {flags}.")


def _among_named(table: Preview, pairs: list[Pair]) -> Ends:
    """Choose among pairs such as from_id, to_id and from_name, to_name."""
    first = _first_candidate(table)
    leading = (first, first + 1)
    is_apart = leading[1] < len(table.names) and not {*leading} & {*sum(pairs, ())}
    if is_apart and pairs[0] != names.customary_ends(table.names):
        trial = _trial(table, leading)
        is_graph = trial.is_sound and trial.overlap
        if is_graph and (leading in names.twin_pairs(table.names) or _measures(table, pairs[0])):
            pairs = [leading, *pairs]
        elif is_graph and not table.is_distinct(first):
            pairs = [*pairs, leading]
    if len(pairs) == 1:
        return Ends(pairs[0])
    trials = {pair: _trial(table, pair) for pair in pairs}
    sound = [pair for pair in pairs if trials[pair].is_sound] or pairs[:1]
    best = sound[0]
    is_usual = best in (leading, names.customary_ends(table.names))
    rivals = [pair for pair in sound if pair != leading]
    if not is_usual and len({trials[pair].nodes for pair in rivals}) > 1:
        raise _doubt(table, "more than one pair of columns is named like nodes", rivals)
    return _guess(table, best, next(pair for pair in pairs if pair != best))


def _first_candidate(table: Preview) -> int:
    """Pass over the columns at the left that are named like an index or an edge's id."""
    for i, name in enumerate(table.names):
        has_room = len(table.names) - i > 3
        is_id = has_room and names.is_edge_name(name) and table.is_distinct(i)
        if not is_id and not names.is_index_name(name):
            return i
    return 0


def _by_values(table: Preview, first: int) -> Ends:
    """Take the first two columns, unless others make a more convincing graph."""
    usual, shifted = (first, first + 1), (first + 1, first + 2)
    twins = names.twin_pairs(table.names) if table.named else []
    trial = _trial(table, usual)
    is_graph = trial.is_sound and trial.overlap
    if len(table.names) - first < 4 or (usual in twins and trial.connected):
        return _guess(table, usual)
    adjacent = [(i, i + 1) for i in range(first + 1, len(table.names) - 1)]
    pairs = [shifted] if is_graph else [shifted, *twins, *adjacent]
    rival = next((pair for pair in pairs if pair[0] > first and _joins(table, pair, twins)), None)
    if rival is None:
        return _guess(table, usual)
    is_text = not any(map(table.is_numeric, rival))
    if is_text and _measures(table, usual) and not trial.overlap:
        return _guess(table, rival, usual)
    is_counted = rival != shifted and table.names[rival[0]][-1:].isdigit()  # such as c1 and c2
    is_plain = (rival in twins and (is_text or not is_counted)) or (is_text and not trial.overlap)
    if is_plain and (rival == shifted or table.is_distinct(first)):
        return _guess(table, rival, usual, first + 1)
    if rival != shifted or not table.is_distinct(first) or trial.rows < 3:
        return _guess(table, usual, rival)
    return _index_or_nodes(table, first, trial)


def _measures(table: Preview, columns: Iterable[int]) -> bool:
    """Whether one of the columns is named like a weight, or holds fractions."""
    return any(
        names.is_quantity_name(table.names[i]) or (table.is_numeric(i) and not table.is_whole(i))
        for i in columns
    )


def _joins(table: Preview, pair: Pair, twins: list[Pair]) -> bool:
    """Whether two columns hold labels of the same nodes, and leave a column for a weight."""
    others = (i for i in range(len(table.names)) if i not in pair)
    weights = [i for i in others if table.is_numeric(i) and (i > pair[1] or _measures(table, [i]))]
    if not weights or _measures(table, pair):
        return False
    trial = _trial(table, pair)
    if trial.overlap or not trial.is_sound:
        return trial.is_sound
    # Two kinds of nodes share no label, and neither do the first rows of a large, sorted table.
    if pair in twins:
        return table.is_distinct(pair[0] - 1) or not table.whole
    starts = len(set(table.columns[pair[0]]))
    is_dense = trial.distinct > 1.4 * trial.nodes if table.whole else 2 * starts < trial.rows
    return is_dense and trial.distinct > 0.9 * trial.rows and table.counts_rows(pair[0] - 1)


def _index_or_nodes(table: Preview, first: int, as_nodes: _Trial) -> Ends:
    """No value repeats in the first column, and the next two make a graph."""
    usual, shifted, name = (first, first + 1), (first + 1, first + 2), table.names[first]
    as_index = _trial(table, shifted)
    fails = as_nodes.loops > 0 or not as_nodes.connected
    if names.is_id_name(name) and not names.is_node_name(name) and (fails or not as_nodes.overlap):
        return _guess(table, shifted, usual, first + 1)
    if names.is_node_name(name) and not fails:
        return _guess(table, usual, shifted)
    column = f"column {table.quoted([first]) if table.named else first + 1}"
    repeats = 1 - as_index.distinct / as_index.rows
    allowed = _PARALLEL_SHARE if table.counts_rows(first) else 0
    if not fails and (as_index.loops or repeats > allowed):
        if table.counts_rows(first) and not as_index.loops:
            flag = table.flag("--ends", shifted)
            warn(f"{table.source}: read {column} as nodes. If it is an index, use {flag}.")
        return _guess(table, usual, shifted)
    if fails and as_index.rows > as_index.nodes:
        flag = table.flag("--ends", usual)
        warn(f"{table.source}: read {column} as an index. If it holds nodes, use {flag}.")
        return _guess(table, shifted, usual, first + 1)
    cause = f"no value repeats in {column}, so it may be an index or hold nodes"
    raise _doubt(table, cause, [shifted, usual])
