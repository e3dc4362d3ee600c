"""Which of the other columns are weights, and which are kept as attributes."""

import re
from collections.abc import Collection, Sequence

from edgebias._checks import MAX_OBJECTIVES
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.columns import names
from edgebias._formats.columns.ends import Ends
from edgebias._formats.columns.preview import Preview, find_columns
from edgebias._formats.options import ReadOptions

_OUR_STATISTICS = ["domination_number", "rank", "share"]
_SHARE = re.compile(r"0(\.\d+)?|1(\.0+\d?)?|[\d.]+e-\d+")
_ROWS_THAT_ARE_NO_CHANCE = 8


def find_weights(
    table: Preview,
    ends: Ends | None,
    options: ReadOptions,
    numeric: Collection[int],
    left_out: Collection[int] = (),
) -> list[int]:
    """Choose among the `numeric` columns, and say so if the choice is not plain.

    The columns `left_out` look like numbers too, but are taken only by name.
    """
    nodes = ends.columns if ends else ()
    if options.weights is not None:
        return _named_weights(table, nodes, options)
    others = [
        i for i, name in enumerate(table.names) if i not in nodes and not options.is_reserved(name)
    ]
    if (own := _own_columns(table)) and (chosen := [i for i in others if i < own[0]]):
        return chosen
    others = [i for i in measures(table, ends) if i in others]
    usable = [i for i in others if i in numeric]
    numbered = [i for i in others if names.is_weight_name(table.names[i])]
    numbered.sort(key=lambda i: int(names.plain(table.names[i])[1:]))
    chosen = numbered if len(numbered) >= 2 else sorted({*usable, *numbered})
    _check_count(table, chosen, ends.advice if ends else "")
    surprising = {*usable, *(i for i in left_out if i in others)} - {*chosen}
    if surprising or (len(chosen) == 1 < len(others)) or (len(chosen) > 2 and chosen != numbered):
        taken = f"{len(chosen)} weight(s), {table.quoted(chosen)}"
        warn(f"{table.source}: read {taken}. Choose others with --weights.")
    if ends:
        _note_likely_ids(table, ends, chosen)
    return chosen


def attribute_names(table: Preview, taken: Sequence[int]) -> dict[int, str]:
    """Name the columns that are kept beside the `taken` ones, each differently."""
    kept: dict[int, str] = {}
    dropped, used = {*taken, *_own_columns(table)}, {table.names[i] for i in taken}
    for i, name in enumerate(table.names):
        if i not in dropped and not names.is_unnamed(name):
            kept[i] = f"{name} ({i + 1})" if name in used else name
            used.add(name)
    return kept


def _named_weights(table: Preview, nodes: Collection[int], options: ReadOptions) -> list[int]:
    chosen = find_columns(table.source, "--weights", options.weights, table.names)
    for i in chosen:
        start = f"{table.source}: --weights names {excerpt(table.names[i])}"
        if i in nodes:
            raise InputError(f"{start}, a node column. Name the nodes with --ends.")
        if options.is_reserved(table.names[i]):
            raise InputError(f"{start}, but a column of --require or --forbid is never a weight.")
    return chosen


def _own_columns(table: Preview) -> list[int]:
    """The columns that edgebias writes between an edge's weights and its attributes."""
    headings = [name.lower() for name in table.names]
    for own in (_OUR_STATISTICS, [names.ROW_NUMBER]):
        if set(own) <= set(headings):
            return sorted(map(headings.index, own))
    if headings[:2] == ["u", "v"] and "predicted" in headings[3:]:
        i = headings.index("predicted")
        if all(map(_SHARE.fullmatch, table.columns[i])):
            return [i]
    return []


def measures(table: Preview, ends: Ends | None) -> list[int]:
    """The columns that are not ids, places, further nodes or answers of yes and no."""
    excluded = {*range(ends.skipped if ends else 0), *_own_columns(table)}
    if table.named:
        excluded |= names.place_columns(table.names)
        pairs = names.node_pairs(table.names)
        excluded |= {i for pair in pairs for i in pair if table.is_whole(i)}
    for i, name in enumerate(table.names):
        leads = ends is not None and i < min(ends.columns) and not names.is_quantity_name(name)
        if (
            names.is_index_name(name)
            or (names.is_id_name(name) and not _measures_despite_name(table, i))
            or (names.is_edge_name(name) and table.is_whole(i))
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


def _check_count(table: Preview, chosen: list[int], advice: str) -> None:
    if not chosen:
        raise InputError(
            f"{table.source}: found no weights among "
            f"{table.quoted(range(len(table.names))) or 'the edges'}. "
            f"Give every edge a number for each objective, or name them with --weights.{advice}"
        )
    if len(chosen) > MAX_OBJECTIVES:
        raise InputError(
            f"{table.source}: {len(chosen)} columns hold numbers, and an edge has at most "
            f"{MAX_OBJECTIVES} weights. Choose some, as in {table.flag('--weights', chosen[:2])}."
        )


def _note_likely_ids(table: Preview, ends: Ends, chosen: list[int]) -> None:
    for i in chosen if len(chosen) > 1 else []:
        rows = len(table.columns[i])
        leads = i < min(ends.columns) and rows > 3 and table.is_whole(i) and table.is_distinct(i)
        counts = table.named and rows >= _ROWS_THAT_ARE_NO_CHANCE and table.counts_rows(i)
        if (leads or counts) and not names.is_quantity_name(table.names[i]):
            flag = table.flag("--weights", [other for other in chosen if other != i])
            warn(f"{table.source}: the weight {table.quoted([i])} may be an id. If so, use {flag}.")
