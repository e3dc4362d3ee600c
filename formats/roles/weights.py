"""Which of the other columns are weights, and which are kept as attributes."""

import re
from collections.abc import Collection, Sequence

from edgebias._checks import MAX_OBJECTIVES, listed
from edgebias._columns import find_columns, position_of
from edgebias._errors import InputError, counted, excerpt, warn
from edgebias._formats.options import ReadOptions, RuleColumns
from edgebias._formats.roles.ends import NodeColumns
from edgebias._formats.roles.preview import Preview
from edgebias._formats.sources.table import Noted, Table
from edgebias._formats.spelling import names
from edgebias._formats.spelling.axes import place_columns
from edgebias._formats.spelling.numbers import are_plain, is_amount

_SHARE = re.compile(r"0(\.\d+)?|1(\.0+\d?)?|[\d.]+e-\d+")
_ROWS_THAT_ARE_NO_CHANCE = 8


def choose_weights(
    top: Preview, ends: NodeColumns, rules: RuleColumns, options: ReadOptions
) -> list[int]:
    """Choose the weights, and say so if the choice is not plain.

    No column is chosen where the only weight is the length that is yet to be measured.
    """
    if options.weights is not None:
        return _named_weights(top, ends.columns, rules, options)
    categories = {i for i in rules.matched if not top.measures(i)}
    free = set(range(len(top.names))) - {*ends.columns, *rules.answers, *categories}
    products = (position_of(name, top.names) for name in options.products)
    chances = [i for i in products if i is not None and i in free]
    if top.table.usual_weights:
        chosen = list(top.table.usual_weights)
        _note_choice(top, chosen)
    elif top.table.noted and (noted := _noted_weights(top, top.table.noted, free)):
        chosen = noted
    else:
        chosen = _guessed_weights(top, ends, free, chances)
    return list(dict.fromkeys([*chosen, *chances]))


def attribute_names(top: Preview, taken: Sequence[int]) -> dict[int, str]:
    """Name the columns that are kept beside the `taken` ones, each differently."""
    kept: dict[int, str] = {}
    dropped = {*taken, *([] if top.table.noted else _own_columns(top))}
    used = {top.names[i] for i in taken}
    for i, name in enumerate(top.names):
        if i not in dropped and (top.is_ours or top.table.noted or not names.is_unnamed(name)):
            kept[i] = f"{name} ({i + 1})" if name in used else name
            used.add(name)
    return kept


def advice_for(table: Table, weights: Sequence[int], column: int, options: ReadOptions) -> str:
    """Say what to do about a cell of a weight that holds no number.

    Only a column that may have been chosen by mistake is offered to be left out.
    """
    name, others = table.names[column], [i for i in weights if i != column]
    is_wanted = names.is_quantity_name(name) or position_of(name, options.products) is not None
    if options.weights is not None or is_wanted:
        return "Give every edge a number there."
    if not others:
        return "Give every edge a number there, or pick another column with --weights."
    flag = table.flag("--weights", others)
    return f"Give every edge a number there or, if the column is no weight, use {flag}."


def _noted_weights(top: Preview, noted: Noted, free: set[int]) -> list[int]:
    """List the weights that a graph had, and the measurements that were added to it since."""

    def is_added(column: int) -> bool:
        name = top.names[column]
        is_id = bool(noted.weights) and names.is_id_name(name)
        return name not in noted.attributes and not is_id and top.stores_numbers(column)

    return [i for i in sorted(free) if top.names[i] in noted.weights or is_added(i)]


def _guessed_weights(
    top: Preview, ends: NodeColumns, free: set[int], chances: list[int]
) -> list[int]:
    """Take the columns of numbers, but for those that the names or the values speak against."""
    written, added = _written_and_added(top, ends, free)
    others = added.intersection(_possible_weights(top, ends))
    if written and not any(map(top.is_numeric, others)):
        return written
    if top.table.is_map:
        others.discard(len(top.names) - 1)
    is_drawn = ends.are_lines or top.shapes is not None
    usable, left_out = _numeric_columns(top, others, has_tags=is_drawn or not ends.columns)
    numbered = [i for i in sorted(others) if names.is_weight_name(top.names[i])]
    numbered.sort(key=lambda i: int(names.plain(top.names[i])[1:]))
    likely = {i for i in usable if not _is_unlikely(top, ends, i)}
    if len(numbered) >= 2:
        chosen = numbered
    elif written or is_drawn:  # there is a weight without these
        chosen = sorted({*likely, *numbered})
    else:
        chosen = sorted({*(likely or usable), *numbered})
    if is_drawn and all(names.is_flag_name(top.names[i]) for i in chosen) and not written:
        return []
    chosen = written + chosen
    if not chosen and chances:
        return []
    _check_count(top, chosen, ends.advice)
    passed_over = (usable | left_out).difference(chosen, chances)
    is_lonely = len(chosen) == 1 and len(others.difference(chances)) > 1
    named = [i for i in chosen if names.is_quantity_name(top.names[i]) or i in chances]
    if top.table.is_map and not named:
        _note_choice(top, chosen, f"To measure the lines instead, use --weights {names.LENGTH}.")
    elif passed_over or is_lonely or (len(chosen) > 2 and chosen != numbered):
        _note_choice(top, chosen)
    if ends.columns and not top.table.is_map and not written and len(chosen) > 1:
        _note_likely_ids(top, ends, chosen)
    return chosen


def _note_choice(top: Preview, chosen: list[int], advice: str = "") -> None:
    taken = f"{counted(len(chosen), 'weight')}, {top.quoted(chosen)}"
    warn(f"{top.source}: read {taken}. Choose others with --weights. {advice}".rstrip())


def _written_and_added(
    top: Preview, ends: NodeColumns, free: set[int]
) -> tuple[list[int], set[int]]:
    """Part the columns of a table into the weights that edgebias marked, and any others' columns.

    Our own columns end with those of the nodes. What stands to the right of them was added.
    """
    of_nodes: set[int] = set()
    if tuple(top.names[i] for i in ends.columns) == names.ENDS:
        of_nodes = {i for pair in names.node_columns(top.names).values() for i in pair}
        of_nodes |= {i for i, name in enumerate(top.names) if name in (names.SYSTEM, "WKT")}
    own = _own_columns(top)
    written = sorted(i for i in free if i < own[0]) if own else []
    if not written:
        return [], free - of_nodes - set(own)
    return written, {i for i in free if i > max(of_nodes, default=len(top.names))}


def _own_columns(top: Preview) -> list[int]:
    """List the columns that edgebias writes between an edge's weights and its attributes."""
    if top.is_ours:
        return [list(top.names).index(names.ROW_NUMBER)]
    headings = [name.lower() for name in top.names]
    for own in (names.STATISTICS, [names.ROW_NUMBER]):
        if set(own) <= set(headings):
            return sorted(map(headings.index, own))
    if tuple(headings[:2]) == names.ENDS and "predicted" in headings[3:]:
        i = headings.index("predicted")
        if all(map(_SHARE.fullmatch, top.columns[i])):
            return [i]
    return []


def _possible_weights(top: Preview, ends: NodeColumns) -> list[int]:
    """List the columns that are not ids, places, further nodes or answers of yes and no."""
    excluded = {i for i in ends.ids if not top.measures(i)}
    if top.named:
        excluded |= place_columns(top.names)
        excluded |= {i for pair in names.node_pairs(top.names) for i in pair if top.is_whole(i)}
    for i, name in enumerate(top.names):
        leads = _leads(top, ends, i) and not names.is_quantity_name(name)
        if (
            names.is_index_name(name)
            or (names.is_id_name(name) and not _measures_despite_name(top, i))
            or (names.is_edge_name(name) and top.is_whole(i))
            or (leads and names.is_group_name(name) and top.is_whole(i))
            or (leads and top.counts_rows(i))
            or (names.is_flag_name(name) and _is_yes_or_no(top, i))
        ):
            excluded.add(i)
    return [i for i in range(len(top.names)) if i not in excluded]


def _leads(top: Preview, ends: NodeColumns, column: int) -> bool:
    """Tell whether a column stands left of the nodes, as ids and routes do."""
    return not top.table.is_map and column < min(ends.columns, default=0)


def _numeric_columns(top: Preview, columns: set[int], has_tags: bool) -> tuple[set[int], set[int]]:
    """Part the columns that look like numbers into possible weights, and those that are left out.

    A column that is named like a weight always counts, so that damage to it gives an error.
    """
    numeric = set(filter(top.is_numeric, columns))
    stored = set(filter(top.stores_numbers, numeric)) if top.table.typed else numeric
    usable = set()
    for i in numeric:
        is_rare_tag = top.table.is_map and top.is_mostly_empty(i)
        if i in stored or (names.is_quantity_name(top.names[i]) and not is_rare_tag):
            usable.add(i)
            continue
        # Numbers that were stored as text beside others are codes, and tags often have gaps.
        is_code = bool(stored) and are_plain(list(filter(None, top.columns[i])))
        if not is_code and (not has_tags or all(map(is_amount, top.columns[i]))):
            usable.add(i)
    with_units = {
        i
        for i in usable
        if not any(map(is_amount, top.values(i))) and not names.is_quantity_name(top.names[i])
    }
    if top.named and len(usable - with_units) >= 2:
        usable -= with_units  # such as 110 kV
    if len(numeric) < 2 and not (
        top.table.is_map or top.table.network
    ):  # one may have lost its values
        empty = (i for i in columns if not top.values(i))
        usable |= {i for i in empty if any(top.columns[i]) or names.is_quantity_name(top.names[i])}
    return usable, numeric - usable


def _is_length(name: object) -> bool:
    return position_of(name, [names.LENGTH]) is not None


def _named_weights(
    top: Preview, nodes: Collection[int], rules: RuleColumns, options: ReadOptions
) -> list[int]:
    """Look up the columns of --weights, but for a length that the table does not hold."""
    wanted = options.weights
    is_one_name = isinstance(wanted, str) and position_of(wanted, top.names) is not None
    if not is_one_name and not any(map(_is_length, top.names)):
        wanted = [name for name in listed("--weights", wanted) if not _is_length(name)]
        if not wanted:
            return []
    chosen = find_columns(f"{top.source}: --weights", wanted, top.names)
    for i in chosen:
        start = f"{top.source}: --weights names {excerpt(top.names[i])}"
        if i in nodes:
            raise InputError(f"{start}, a node column. Name the nodes with --ends.")
        if i in rules.answers:
            raise InputError(f"{start}, but a column of --require or --forbid is never a weight.")
    return chosen


def _measures_despite_name(top: Preview, column: int) -> bool:
    name = top.names[column]
    return names.is_quantity_name(name) and top.is_numeric(column) and not top.is_whole(column)


def _is_yes_or_no(top: Preview, column: int) -> bool:
    return {text.removesuffix(".0") for text in top.values(column)} <= {"0", "1", "-1"}


def _is_unlikely(top: Preview, ends: NodeColumns, column: int) -> bool:
    """Tell whether few edges use a column, or its numbers seem to stand for rows or groups.

    A column with fewer gaps is a damaged weight, which must give an error.
    """
    name = top.names[column]
    if names.is_quantity_name(name):
        return False
    if names.is_cut_id_name(name) and top.is_whole(column):
        return True
    if top.is_mostly_empty(column):
        return True
    if ends.are_lines or not _leads(top, ends, column) or not top.is_whole(column):
        return False
    numbers = list(map(float, top.values(column)))
    return len(numbers) > 4 and numbers == sorted(numbers)


def _check_count(top: Preview, chosen: list[int], advice: str) -> None:
    if not chosen:
        raise InputError(
            f"{top.source}: found no weights among "
            f"{top.quoted(range(min(len(top.names), 50))) or 'the edges'}. Give every edge a "
            "number for each objective, or name them with --weights. To measure the links, give "
            f"the nodes' places with --node-table, and use --weights {names.LENGTH}.{advice}"
        )
    if len(chosen) > MAX_OBJECTIVES:
        raise InputError(
            f"{top.source}: {len(chosen)} columns hold numbers, and an edge has at most "
            f"{MAX_OBJECTIVES} weights. Choose some, as in {top.flag('--weights', chosen[:2])}."
        )


def _note_likely_ids(top: Preview, ends: NodeColumns, chosen: list[int]) -> None:
    """Point out a weight that counts the rows, or has a number of its own left of the nodes."""
    rows = len(top.columns[0])
    for i in chosen:
        leads = i < min(ends.columns) and rows > 3 and top.is_whole(i) and top.is_distinct(i)
        counts = top.named and rows >= _ROWS_THAT_ARE_NO_CHANCE and top.counts_rows(i)
        if (leads or counts) and not names.is_quantity_name(top.names[i]):
            flag = top.flag("--weights", [other for other in chosen if other != i])
            warn(f"{top.source}: the weight {top.quoted([i])} may be an id. If so, use {flag}.")
