"""Which columns of a table, or attributes of an edge, are its nodes and its weights."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from edgebias._checks import listed
from edgebias._errors import InputError, excerpt, warn
from edgebias._graph import Graph

_END_NAMES = [
    pair.split("/")
    for pair in [
        "u/v",
        "source/target",
        "from/to",
        "src/dst",
        "src/dest",
        "i/j",
        "node1/node2",
        "nodea/nodeb",
        "fromnode/tonode",
        "origin/destination",
        "start/end",
        "tail/head",
    ]
]
_INDEX_NAME = re.compile(r"|unnamed\d+|index|level0|id|idx|edge|edgeid|row|rowid|rownames|key|no")
_OUR_STATISTICS = {"dominationnumber", "rank", "share"}


def _plain(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name).lower())


def is_index_name(name: object) -> bool:
    return name == "...1" or _INDEX_NAME.fullmatch(_plain(name)) is not None


def is_weight_name(name: object) -> bool:
    return re.fullmatch(r"w\d+", _plain(name)) is not None


def named_ends(names: Sequence[object]) -> list[int] | None:
    """The two node columns, if they have customary names."""
    plain = [_plain(name) for name in names]
    for first, second in _END_NAMES:
        if first in plain and second in plain:
            return [plain.index(first), plain.index(second)]
    return None


def find_columns(source: str, flag: str, wanted: Any, names: Sequence[object]) -> list[int]:
    """Look columns up by name, in any letter case, or by position from 1."""
    texts = [str(name) for name in names]
    found = []
    for item in map(str, listed(flag, wanted)):
        matches = [i for i, text in enumerate(texts) if text == item]
        matches = matches or [i for i, text in enumerate(texts) if text.lower() == item.lower()]
        if not matches and re.fullmatch(r"[1-9]\d{0,5}", item) and int(item) <= len(texts):
            matches = [int(item) - 1]
        if len(matches) != 1:
            raise InputError(
                f"{source}: {flag} names {excerpt(item)}, but there is "
                f"{'more than one' if matches else 'no'} such column. Give names or positions "
                f"from {', '.join(map(excerpt, texts))}."
            )
        found += matches
    if len(set(found)) < len(found):
        raise InputError(f"{source}: {flag} names a column twice.")
    return found


def end_columns(source: str, names: Sequence[object], wanted: Any) -> list[int]:
    if wanted is not None:
        ends = find_columns(source, "--ends", wanted, names)
    else:
        first = next((i for i, name in enumerate(names) if not is_index_name(name)), 0)
        ends = named_ends(names) or list(range(len(names)))[first : first + 2]
    if len(ends) != 2:
        raise InputError(f"{source}: an edge needs two node columns. Name them with --ends.")
    return ends


def weight_columns_of(
    source: str, names: Sequence[object], numeric: Sequence[int], ends: Sequence[int], wanted: Any
) -> list[int]:
    """Choose among the `numeric` columns, and say so if the choice is not plain."""
    if wanted is not None:
        chosen = find_columns(source, "--weights", wanted, names)
        if set(chosen) & set(ends):
            raise InputError(
                f"{source}: --weights names a node column. Name the nodes with --ends."
            )
        return chosen
    ours = _OUR_STATISTICS if {_plain(name) for name in names} >= _OUR_STATISTICS else set()
    others = [i for i in range(len(names)) if i not in ends and _plain(names[i]) not in ours]
    usable = [i for i in others if i in numeric and not is_index_name(names[i])]
    numbered = sorted(
        (i for i in others if is_weight_name(names[i])), key=lambda i: int(_plain(names[i])[1:])
    )
    chosen = numbered if len(numbered) >= 2 else sorted({*usable, *numbered})
    if not chosen:
        raise InputError(
            f"{source}: found no weights among {', '.join(map(excerpt, names)) or 'the edges'}. "
            "Give every edge a number for each objective, or name them with --weights."
        )
    passed_over = [i for i in others if i not in chosen and not is_index_name(names[i])]
    surprising = set(usable) - set(chosen) or (len(chosen) == 1 and passed_over)
    if surprising or (len(chosen) > 2 and chosen != numbered):
        taken = ", ".join(excerpt(names[i]) for i in chosen)
        warn(f"{source}: read {len(chosen)} weight(s), {taken}. Choose others with --weights.")
    return chosen


def pick_weights(graph: Graph, wanted: Any, source: str) -> Graph:
    if wanted is None:
        return graph
    chosen = find_columns(source, "--weights", wanted, graph.weight_names)
    names = tuple(graph.weight_names[i] for i in chosen)
    return replace(graph, weights=graph.weights[:, chosen], weight_names=names)
