"""What `pick` knows, in words: what is proven, what is not, and the commands that settle it."""

import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

from edgebias._errors import InputError, excerpt
from edgebias._formats import load_graph
from edgebias._graph import Graph
from edgebias._output import number_text, total_text
from edgebias.fronts.choice.limits import AT_LEAST, AT_MOST, FLAGS, Wish, read_wish, shell_word
from edgebias.fronts.choice.loading import SavedFront
from edgebias.fronts.results import TreeSet, percent_at_most

_SECONDS, _LONGER = 60, 10  # the time limit of a printed search, and its growth each time
_SPELLINGS = ("{name}", "{position}", "w{position}")  # of a weight in a flag

_Flags = list[tuple[str, str]]  # each with its value


def verdict_on_best(front: TreeSet, wish: Wish, total: float, bound: float | None) -> str:
    """Say that a tree of this total is the best, or how much better another could be."""
    assert wish.best is not None
    name = front.graph.weight_names[wish.best]
    tree = "tree within the limits" if wish.limits else "tree"
    if bound == total:
        text = f"Proven best: no {tree} is better in {name}."
        if not front.exact and front._run.settings.get("method") == "exact":
            text += " The front as a whole is NOT PROVEN."
        return text
    if bound is None:
        doubt = (
            f"how much better a {tree} could be is not known, since the graph or the rules were "
            "not saved with this front"
        )
    else:
        extreme = "low" if bound < total else "high"
        shown = total_text(bound, maximized=bound < total)  # rounded away from the total
        doubt = f"a {tree} could have {name} as {extreme} as {shown}"
        if total:
            doubt += f", which is at most {percent_at_most(abs((bound - total) / total))} better"
    return f"NOT PROVEN best: {doubt}. {how_to_settle(front, wish)}"


def verdict_on_front(front: TreeSet, wish: Wish) -> str:
    """Say what is proven of the front that the knee, or a tree by its number, is taken from."""
    statement = front.guarantee.statement()
    return statement if front.exact else f"{statement} {how_to_settle(front, wish)}"


def how_to_settle(front: TreeSet, wish: Wish) -> str:
    """Name the exact search that answers a wish for certain, or say why there is none."""
    from edgebias.fronts.exact import MOST_WEIGHTS

    graph = front.graph
    if front.rules is None:
        return "To settle it, run `front` on the graph's own file, with --method exact."
    weights = _weights_that_matter(graph, wish)
    names = [graph.weight_names[weight] for weight in weights]
    if rounded := [name for name in names if name in front.guarantee.rounded]:
        return (
            f"No search can settle it, since the totals of {excerpt(rounded[0])} need more digits "
            "than a float has. Round that weight to fewer digits."
        )
    if len(weights) > MOST_WEIGHTS:
        return f"No search can settle it, since the exact one takes up to {MOST_WEIGHTS} weights."

    maximized = []
    for weight, name in zip(weights, names):
        sides = {limit.side for limit in wish.limits if limit.weight == weight}
        if not sides or weight == wish.best or name in front.products:
            sides.add(AT_LEAST if name in graph.maximized else AT_MOST)
        if len(sides) > 1:
            return (
                f"No front can settle it, since a limit asks for a worse total of {excerpt(name)}, "
                "and a front holds only trees that cannot be improved."
            )
        if sides == {AT_LEAST}:
            maximized.append(name)

    options: dict[str, list[str]] = {}
    if len(names) < graph.objectives:
        options["weights"] = names
    if maximized != [name for name in names if name in graph.maximized]:
        options["maximize"] = maximized
    seconds = _time_limit(front, len(names))
    if not isinstance(front, SavedFront):
        call = _python_call(graph, "result", wish, options, seconds)
        return f"To settle it, with this front as `result`:\n  {call}"
    if commands := _commands(front, wish, options, seconds):
        return "To settle it, run:\n  " + "\n  ".join(commands)
    call = _python_call(graph, repr(str(front.folder)), wish, options, seconds)
    return f"To settle it, in Python:\n  {call}"


def _time_limit(front: TreeSet, weights: int) -> int | None:
    """Return the seconds for the next search, or None if it is sure to end at once."""
    assert front.rules is not None
    if weights == 1 and front.rules.degrees is None:
        return None
    settings = front._run.settings
    before = settings.get("time_limit") if settings.get("method") == "exact" else None
    return max(_SECONDS, round(_LONGER * before)) if isinstance(before, int | float) else _SECONDS


def _weights_that_matter(graph: Graph, wish: Wish) -> list[int]:
    """List the weights of a wish. A search without the others is far quicker."""
    if wish.best is None:
        return list(range(graph.objectives))
    return sorted({wish.best, *(limit.weight for limit in wish.limits)})


def _commands(
    front: SavedFront, wish: Wish, options: dict[str, list[str]], seconds: int | None
) -> list[str] | None:
    """Return the two commands, or None if no spelling of the weights means them in a flag.

    A weight goes by its name if that works. A name can hold a comma or look like a position, so
    the words are read back, and positions are tried next.
    """
    for spelling in _SPELLINGS:
        search_flags = _search_flags(front.graph, options, spelling)
        pick_flags = _pick_flags(front.graph, wish, options, spelling)
        if _can_be_printed([*search_flags, *pick_flags]) and _is_read_back(
            front, wish, options, search_flags, pick_flags
        ):
            break
    else:
        return None
    out = _path_word(_unused_name(front.folder))
    search = ["edgebias", "front", _path_word(front.folder), "--method", "exact"]
    if seconds is not None:
        search += ["--time-limit", str(seconds)]
    return [
        " ".join([*search, *_quoted(search_flags), "--out", out]),
        " ".join(["edgebias", "pick", out, *_quoted(pick_flags)]),
    ]


def _quoted(flags: _Flags) -> list[str]:
    return [f"{flag} {shell_word(value)}" for flag, value in flags]


def _word(spelling: str, name: str, among: Sequence[str]) -> str:
    return spelling.format(name=name, position=among.index(name) + 1)


def _search_flags(graph: Graph, options: dict[str, list[str]], spelling: str) -> _Flags:
    flags, among = [], list(graph.weight_names)
    for option, names in options.items():
        nothing = "" if "none" in among else "none"
        listed = ",".join(_word(spelling, name, among) for name in names)
        flags.append((f"--{option}", listed or nothing))
        among = options.get("weights", among)
    return flags


def _pick_flags(graph: Graph, wish: Wish, options: dict[str, list[str]], spelling: str) -> _Flags:
    names = graph.weight_names
    among = options.get("weights", names)
    flags = [
        (FLAGS[side], f"{_word(spelling, names[weight], among)}={number_text(value)}")
        for weight, side, value in wish.limits
    ]
    if wish.best is not None:
        flags.append(("--best", _word(spelling, names[wish.best], among)))
    return flags


def _can_be_printed(flags: _Flags) -> bool:
    """Whether the flags can be copied from the screen as they are."""
    text = "".join(value for _, value in flags)
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.isprintable() and text.encode(encoding, "replace").decode(encoding) == text


def _is_read_back(
    front: SavedFront, wish: Wish, options: dict[str, list[str]], search: _Flags, choice: _Flags
) -> bool:
    """Whether `front` and `pick` would take these flags for the weights that are meant."""
    names = front.graph.weight_names
    at_most, at_least = ([text for flag, text in choice if flag == FLAGS[side]] for side in FLAGS)
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        meant = load_graph(front.graph, options)
        graph = load_graph(front.graph, {flag[2:]: value for flag, value in search})
        if (graph.weight_names, graph.maximized) != (meant.weight_names, meant.maximized):
            return False
        kept = [names.index(name) for name in graph.weight_names]
        searched = replace(front, graph=graph, vectors=front.vectors[:, kept])
        read = read_wish(searched, at_most, at_least, dict(choice).get("--best"))
        limited = [kept[limit.weight] for limit in read.limits]
        is_best = wish.best is None or kept.index(wish.best) == read.best
        return is_best and limited == [limit.weight for limit in wish.limits]
    return False


def _unused_name(folder: Path) -> Path:
    """Return a path beside the folder, at which there is nothing yet."""
    if folder.name in ("", ".."):
        folder = folder.resolve()
    for number in count(1):
        path = folder.parent / f"{folder.name}-exact{number if number > 1 else ''}"
        if not os.path.lexists(path):
            break
    return path


def _path_word(path: Path) -> str:
    text = str(path)
    return shell_word(f"./{text}" if text.startswith("-") else text)


def _python_call(
    graph: Graph, source: str, wish: Wish, options: dict[str, list[str]], seconds: int | None
) -> str:
    search = f"front({source}, 'exact'"
    if seconds is not None:
        search += f", time_limit={seconds}"
    if options:
        search += f", read_options={options}"
    arguments = [f"{search})"]
    for side, keyword in ((AT_MOST, "at_most"), (AT_LEAST, "at_least")):
        # Of two limits on one weight, the tighter comes last and stays.
        limits = [limit for limit in wish.limits if limit.side == side]
        limits.sort(key=lambda limit: -limit.side * limit.value)
        if limits:
            values = {graph.weight_names[limit.weight]: limit.value for limit in limits}
            arguments.append(f"{keyword}={values}")
    if wish.best is not None:
        arguments.append(f"best={graph.weight_names[wish.best]!r}")
    return f"pick({', '.join(arguments)})"
