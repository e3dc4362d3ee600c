"""Which of the other columns are weights, and which are kept as attributes."""

import re
from collections.abc import Collection, Sequence

from edgebias._checks import MAX_OBJECTIVES, listed
from edgebias._columns import find_columns, position_of
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.columns import names
from edgebias._formats.columns.ends import NodeColumns
from edgebias._formats.columns.preview import Preview
from edgebias._formats.options import ReadOptions
from edgebias._formats.places.names import place_columns

_OUR_STATISTICS = ["domination_number", "rank", "share"]
_SHARE = re.compile(r"0(\.\d+)?|1(\.0+\d?)?|[\d.]+e-\d+")
_ROWS_THAT_ARE_NO_CHANCE = 8


def choose_weights(
    table: Preview,
    ends: NodeColumns | None,
    options: ReadOptions,
    numeric: Collection[int],
    left_out: Collection[int] = (),
) -> list[int]:
    """Choose among the `numeric` columns, and say so if the choice is not plain.

    The columns `left_out` look like numbers too, but are taken only by name. No column is chosen
    where the only weight is the length that is yet to be measured between the places.
    """
    nodes = ends.columns if ends else ()
    if options.weights is not None:
        return _named_weights(table, nodes, options)
    free = {
        i for i, name in enumerate(table.names) if i not in nodes and not options.is_reserved(name)
    }
    own = _own_columns(table)
    if own and (chosen := sorted(i for i in free if i < own[0])):
        return chosen
    others = free.intersection(_possible_weights(table, ends))
    usable = others.intersection(numeric)
    numbered = [i for i in sorted(others) if names.is_weight_name(table.names[i])]
    numbered.sort(key=lambda i: int(names.plain(table.names[i])[1:]))
    if len(numbered) >= 2:
        chosen = numbered
    else:
        likely = {i for i in usable if not _is_unlikely(table, ends, i)}
        chosen = sorted({*(likely or usable), *numbered})
    if not chosen and ends and ends.are_lines:
        return []
    _check_count(table, chosen, ends.advice if ends else "")
    passed_over = (usable | others.intersection(left_out)).difference(chosen)
    is_lonely = len(chosen) == 1 and len(others) > 1
    if passed_over or is_lonely or (len(chosen) > 2 and chosen != numbered):
        taken = f"{len(chosen)} weight(s), {table.quoted(chosen)}"
        warn(f"{table.source}: read {taken}. Choose others with --weights.")
    if ends and len(chosen) > 1:
        _note_likely_ids(table, ends, chosen)
    return chosen


def wants_only_length(options: ReadOptions) -> bool:
    """Tell whether --weights names just the length, which a table need not hold."""
    return options.weights is not None and all(
        map(_is_length, listed("--weights", options.weights))
    )


def attribute_names(table: Preview, taken: Sequence[int]) -> dict[int, str]:
    """Name the columns that are kept beside the `taken` ones, each differently."""
    kept: dict[int, str] = {}
    dropped = {*taken, *_own_columns(table)}
    used = {table.names[i] for i in taken}
    for i, name in enumerate(table.names):
        if i not in dropped and (table.is_ours or not names.is_unnamed(name)):
            kept[i] = f"{name} ({i + 1})" if name in used else name
            used.add(name)
    return kept


def advice_without(table: Preview, weights: Sequence[int], column: int) -> str:
    """Say what to do about a weight that an edge lacks."""
    if others := [i for i in weights if i != column]:
        return f"Fill it in or, if the column is no weight, use {table.flag('--weights', others)}."
    return "Give every edge a weight, or pick another column with --weights."


def _is_length(name: object) -> bool:
    return position_of(name, ["length"]) is not None


def _named_weights(table: Preview, nodes: Collection[int], options: ReadOptions) -> list[int]:
    """Look up the columns of --weights, but for a length that the table does not hold."""
    wanted = options.weights
    is_one_name = isinstance(wanted, str) and position_of(wanted, table.names) is not None
    if not is_one_name and not any(map(_is_length, table.names)):
        wanted = [name for name in listed("--weights", wanted) if not _is_length(name)]
        if not wanted:
            return []
    chosen = find_columns(f"{table.source}: --weights", wanted, table.names)
    for i in chosen:
        start = f"{table.source}: --weights names {excerpt(table.names[i])}"
        if i in nodes:
            raise InputError(f"{start}, a node column. Name the nodes with --ends.")
        if options.is_reserved(table.names[i]):
            raise InputError(f"{start}, but a column of --require or --forbid is never a weight.")
    return chosen


def _own_columns(table: Preview) -> list[int]:
    """List the columns that edgebias writes between an edge's weights and its attributes."""
    if table.is_ours:
        return [list(table.names).index(names.ROW_NUMBER)]
    headings = [name.lower() for name in table.names]
    for own in (_OUR_STATISTICS, [names.ROW_NUMBER]):
        if set(own) <= set(headings):
            return sorted(map(headings.index, own))
    if headings[:2] == ["u", "v"] and "predicted" in headings[3:]:
        i = headings.index("predicted")
        if all(map(_SHARE.fullmatch, table.columns[i])):
            return [i]
    return []


def _possible_weights(table: Preview, ends: NodeColumns | None) -> list[int]:
    """List the columns that are not ids, places, further nodes or answers of yes and no."""
    excluded = set(_own_columns(table))
    if ends:
        excluded |= {i for i in ends.ids if not table.measures(i)}
    if table.named:
        excluded |= place_columns(table.names)
        pairs = names.node_pairs(table.names)
        excluded |= {i for pair in pairs for i in pair if table.is_whole(i)}
    for i, name in enumerate(table.names):
        leads = ends is not None and i < min(ends.columns) and not names.is_quantity_name(name)
        if (
            names.is_index_name(name)
            or (names.is_id_name(name) and not _measures_despite_name(table, i))
            or (names.is_edge_name(name) and table.is_whole(i))
            or (leads and names.is_group_name(name) and table.is_whole(i))
            or (leads and table.counts_rows(i))
            or (names.is_flag_name(name) and _is_yes_or_no(table, i))
        ):
            excluded.add(i)
    return [i for i in range(len(table.names)) if i not in excluded]


def _measures_despite_name(table: Preview, column: int) -> bool:
    name = table.names[column]
    return names.is_quantity_name(name) and table.is_numeric(column) and not table.is_whole(column)


def _is_yes_or_no(table: Preview, column: int) -> bool:
    return {text.removesuffix(".0") for text in table.values(column)} <= {"0", "1", "-1"}


def _is_unlikely(table: Preview, ends: NodeColumns | None, column: int) -> bool:
    """Tell whether few edges use a column, or its numbers seem to stand for rows or groups.

    A column with fewer gaps is a damaged weight, which must give an error.
    """
    cells, name = table.columns[column], table.names[column]
    if names.is_quantity_name(name):
        return False
    if names.is_cut_id_name(name) and table.is_whole(column):
        return True
    if 2 * cells.count("") > len(cells):
        return True
    leads = ends is not None and not ends.are_lines and column < min(ends.columns)
    if not leads or not table.is_whole(column):
        return False
    numbers = list(map(float, table.values(column)))
    return len(numbers) > 4 and numbers == sorted(numbers)


def _check_count(table: Preview, chosen: list[int], advice: str) -> None:
    if not chosen:
        raise InputError(
            f"{table.source}: found no weights among "
            f"{table.quoted(range(min(len(table.names), 50))) or 'the edges'}. "
            f"Give every edge a number for each objective, or name them with --weights.{advice}"
        )
    if len(chosen) > MAX_OBJECTIVES:
        raise InputError(
            f"{table.source}: {len(chosen)} columns hold numbers, and an edge has at most "
            f"{MAX_OBJECTIVES} weights. Choose some, as in {table.flag('--weights', chosen[:2])}."
        )


def _note_likely_ids(table: Preview, ends: NodeColumns, chosen: list[int]) -> None:
    """Point out a weight that counts the rows, or has a number of its own left of the nodes."""
    rows = len(table.columns[0])
    for i in chosen:
        leads = i < min(ends.columns) and rows > 3 and table.is_whole(i) and table.is_distinct(i)
        counts = table.named and rows >= _ROWS_THAT_ARE_NO_CHANCE and table.counts_rows(i)
        if (leads or counts) and not names.is_quantity_name(table.names[i]):
            flag = table.flag("--weights", [other for other in chosen if other != i])
            warn(f"{table.source}: the weight {table.quoted([i])} may be an id. If so, use {flag}.")
