"""What `pick` knows, in words: what is proven, what is not, and the commands that settle it."""

import decimal
import math
import os
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from edgebias._errors import excerpt
from edgebias._graph import Graph
from edgebias._output import number_text
from edgebias.fronts.choice.limits import AT_LEAST, AT_MOST, FLAGS, Wish, shell_word
from edgebias.fronts.choice.loading import SavedFront
from edgebias.fronts.results import TreeSet, percent_at_most

_SHORT_NUMBER = 12  # characters, up to which a bound is shown in full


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
        doubt = f"a {tree} could have {name} as {extreme} as {_bound_text(bound, total)}"
        if total:
            doubt += f", which is at most {percent_at_most(abs((bound - total) / total))} better"
    return f"NOT PROVEN best: {doubt}. {how_to_settle(front, wish)}"


def verdict_on_front(front: TreeSet, wish: Wish) -> str:
    """Say what is proven of the front that the knee, or a tree by its number, is taken from."""
    statement = front.guarantee.statement()
    return statement if front.exact else f"{statement} {how_to_settle(front, wish)}"


def _bound_text(bound: float, total: float) -> str:
    """Shorten a bound to the digits that matter, rounding away from the total."""
    if len(number_text(bound)) <= _SHORT_NUMBER:
        return number_text(bound)
    alike = math.log10(max(abs(bound), abs(total)) / abs(bound - total))
    rounding = decimal.ROUND_FLOOR if bound < total else decimal.ROUND_CEILING
    context = decimal.Context(prec=4 + math.ceil(max(alike, 0)), rounding=rounding)
    return number_text(float(context.create_decimal(bound)))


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
    if isinstance(front, SavedFront):
        return "To settle it, run:\n  " + "\n  ".join(_commands(front, wish, options))
    return f"To settle it, with this front as `result`:\n  {_python_call(graph, wish, options)}"


def _weights_that_matter(graph: Graph, wish: Wish) -> list[int]:
    """List the weights of a wish. A search without the others is far quicker."""
    if wish.best is None:
        return list(range(graph.objectives))
    return sorted({wish.best, *(limit.weight for limit in wish.limits)})


def _commands(front: SavedFront, wish: Wish, options: dict[str, list[str]]) -> list[str]:
    graph, out = front.graph, _path_word(_unused_name(front.folder))
    search = ["edgebias", "front", _path_word(front.folder), "--method", "exact"]
    among: Sequence[str] = graph.weight_names
    for option, names in options.items():
        search += [f"--{option}", shell_word(_listed(names, among))]
        among = options.get("weights", among)
    choice = ["edgebias", "pick", out]
    for weight, side, value in wish.limits:
        choice += [FLAGS[side], shell_word(f"{graph.weight_names[weight]}={number_text(value)}")]
    if wish.best is not None:
        choice += ["--best", shell_word(graph.weight_names[wish.best])]
    return [" ".join([*search, "--out", out]), " ".join(choice)]


def _listed(names: list[str], among: Sequence[str]) -> str:
    """Join weights with commas. One with a comma in its name goes by its position."""
    words = [str(among.index(name) + 1) if "," in name else name for name in names]
    return ",".join(words) or "none"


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


def _python_call(graph: Graph, wish: Wish, options: dict[str, list[str]]) -> str:
    search = "front(result, 'exact'" + (f", read_options={options})" if options else ")")
    arguments = [search]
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
