"""Which tree of a front: limits on the totals, the best in one weight, and the knee."""

import math
import re
import shlex
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from edgebias._checks import real_number
from edgebias._columns import find_weight, position_of
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats import parse_number
from edgebias._graph import Graph, signs, weight_columns
from edgebias._output import number_text, total_text
from edgebias.fronts.results import TreeSet

AT_MOST, AT_LEAST = 1, -1
FLAGS = {AT_MOST: "--at-most", AT_LEAST: "--at-least"}
# The last comma of a=0,5,b=2. One within a number has a digit behind it.
_COMMA_BETWEEN_LIMITS = re.compile(r"(=[^,=\n]*(?:,\d[^,=\n]*)*),(?=.+=)")
_READS_BOTH_WAYS = re.compile(r"[-+−]?[1-9]\d{0,2},\d{3}")


class Limit(NamedTuple):
    """A tree is within this limit if `side * total <= side * value`."""

    weight: int
    side: int
    value: float

    def text(self, graph: Graph) -> str:
        """Put the limit in words."""
        relation = "at most" if self.side == AT_MOST else "at least"
        return f"{graph.weight_names[self.weight]} {relation} {number_text(self.value)}"

    def asks_for_worse(self, graph: Graph) -> bool:
        """Whether a better total can miss the limit, so that dominated trees may be wanted."""
        return bool(self.side != signs(graph)[self.weight])

    def border(self, graph: Graph) -> float:
        """Return the best total on the worse side of this limit."""
        if self.asks_for_worse(graph):
            return self.value
        return math.nextafter(self.value, self.side * math.inf)


class Wish(NamedTuple):
    """What `pick` is asked for: the best tree in one weight, or else the knee, within limits."""

    limits: Sequence[Limit] = ()
    best: int | None = None


def read_wish(front: TreeSet, at_most: Any, at_least: Any, best: Any) -> Wish:
    """Read the arguments of `pick`. The one weight that has no limit is the default of `best`."""
    graph = front.graph
    limits = [
        _as_printed(front, _read_limit(graph, side, name, value))
        for side, given in ((AT_MOST, at_most), (AT_LEAST, at_least))
        for name, value in _pairs(FLAGS[side], given)
    ]
    if best is not None:
        return Wish(limits, _weight_number(graph, "--best", best))
    if graph.objectives == 1:
        return Wish(limits, 0)
    free = set(range(graph.objectives)) - {limit.weight for limit in limits}
    return Wish(limits, free.pop() if len(free) == 1 else None)


def _pairs(flag: str, given: Any) -> list[tuple[Any, Any]]:
    """Read a mapping of names to values, or texts of the form NAME=X."""
    if given is None:
        return []
    if isinstance(given, Mapping):
        return list(given.items())
    texts = given if isinstance(given, list | tuple) else [given]
    pairs = []
    for text in texts:
        for part in _COMMA_BETWEEN_LIMITS.sub("\\1\0", str(text)).split("\0"):
            name, _, value = part.rpartition("=")
            if not name:
                raise InputError(f"{flag} takes NAME=X, such as cost=500, not {excerpt(part)}.")
            pairs.append((name.strip(), value))
    return pairs


def _read_limit(graph: Graph, side: int, name: Any, given: Any) -> Limit:
    flag = FLAGS[side]
    value = _read_number(f"{flag} {name}", given)
    columns = list(graph.attributes)
    column = position_of(name, columns)
    if column is not None and position_of(name, graph.weight_names) is None:
        forbid = forbid_flag(columns[column], side, value)
        raise InputError(
            f"{flag} limits a tree's total, and {excerpt(columns[column])} is no weight of this "
            f"front. To limit each edge, run `front` with {forbid}. "
            "To limit the total, name the column in its --weights."
        )
    return Limit(_weight_number(graph, flag, name), side, value)


def _read_number(subject: str, given: Any) -> float:
    """Read 1,250,000 or 1.25e6, 0.95 or 0,95 or 95%, as `readNumber` of the page does."""
    if not isinstance(given, str):
        return real_number(subject, given)
    text = given.strip()
    is_percent = text.endswith("%")
    # No percentage has thousands, so its comma marks decimals.
    for decimal in ",." if is_percent and "," in text else ".,":
        try:
            value = parse_number(text.removesuffix("%"), decimal)
        except ValueError:
            continue
        if _READS_BOTH_WAYS.fullmatch(text):
            warn(
                f"{subject}: {text} is read as {number_text(value)}. If the comma marks decimals, "
                f"write {text.replace(',', '.')}."
            )
        return float(f"{Decimal(repr(value)):f}e-2") if is_percent else value
    return real_number(subject, given)


def _as_printed(front: TreeSet, limit: Limit) -> Limit:
    """Let a printed total keep its tree, even in a limit against which it was rounded."""
    graph, totals = front.graph, front.vectors[:, limit.weight]
    outside = totals[~within(front.vectors, [limit])]
    if not limit.asks_for_worse(graph) or len(outside) == 0:
        return limit
    total = float(outside[np.abs(outside - limit.value).argmin()])
    name = graph.weight_names[limit.weight]
    printed = total_text(total, maximized=name in graph.maximized, beside=totals)
    if float(printed) != limit.value:
        return limit
    warn(
        f"{FLAGS[limit.side]} {name}: {printed} is read as {number_text(total)}, the total that "
        "is printed like that."
    )
    return limit._replace(value=total)


def _weight_number(graph: Graph, flag: str, name: Any) -> int:
    return find_weight(flag, name, graph.weight_names, weight_columns(graph, graph.weights[:0]))


def forbid_flag(name: str, side: int, value: float) -> str:
    """Return the flag of `front` that puts a limit on each edge."""
    beyond = ">" if side == AT_MOST else "<"
    return f"--forbid {shell_word(name + beyond + number_text(value))}"


def shell_word(text: str) -> str:
    """Quote a word for the shell, in double quotes where those are safe, as Windows needs them."""
    if re.fullmatch(r"[\w+=:./-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`\\!\n]', text) else f'"{text}"'


def within(vectors: np.ndarray, limits: Sequence[Limit]) -> np.ndarray:
    """Tell for each tree whether it keeps all limits."""
    keeps = np.ones(len(vectors), bool)
    for weight, side, value in limits:
        keeps &= side * vectors[:, weight] <= side * value
    return keeps


def nearest(vectors: np.ndarray, limits: Sequence[Limit]) -> np.ndarray:
    """Tell which trees miss the limits by least, with each weight measured by its range."""
    missed = np.zeros(len(vectors))
    for weight, side, value in limits:
        totals = vectors[:, weight]
        value = np.clip(value, totals.min(), totals.max())  # a far limit would drown differences
        missed += np.maximum(side * (totals - value), 0) / (np.ptp(totals) or 1)
    return missed == missed.min()


def best_among(losses: np.ndarray, among: np.ndarray, weight: int | None) -> int:
    """Return the marked tree that is best in a weight. Without one, or on a tie, take the knee."""
    numbers = np.flatnonzero(among)
    if weight is not None:
        totals = losses[numbers, weight]
        numbers = numbers[totals == totals.min()]
    return int(numbers[knee(losses[numbers])])


def knee(losses: np.ndarray) -> int:
    """Find the point of least sum, with each weight scaled from 0 at its best to 1 at its worst.

    With two weights, it lies farthest from the line between the front's ends. A front that does
    not bulge towards the ideal has its least sum at an end; then the most balanced point is taken.
    """
    spread = np.ptp(losses, axis=0)
    # Rounding lets ties be ties in any units.
    scaled = ((losses - losses.min(axis=0)) / np.where(spread, spread, 1)).round(12)
    sums, worst = scaled.sum(axis=1).round(10), scaled.max(axis=1)
    ends = (scaled[:, spread > 0] == 0).any(axis=1)
    bulges = sums.min() < sums[ends].min(initial=np.inf)
    return int(np.lexsort((worst, sums) if bulges else (sums, worst))[0])
