"""What speaks for and against two columns as a table's nodes. `ends.py` weighs it."""

import math
from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import pairwise

from edgebias._formats.roles.preview import Preview
from edgebias._formats.spelling import names
from edgebias._formats.spelling.names import Pair
from edgebias._formats.values.values import number_labels
from edgebias._graph import components

_WIDEST_STEP_OF_LABELS = 10  # nodes are often numbered 10, 20, 30


class TrialGraph:
    """The graph that the rows of a preview would make, given a label for each of their ends."""

    def __init__(
        self, top: Preview, left: Sequence[Hashable], right: Sequence[Hashable], last: int
    ) -> None:
        self.top = top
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

    @property
    def runs_on(self) -> bool:
        """Whether most rows start where the row above ends, as along a route."""
        joints = sum(above[1] == below[0] for above, below in pairwise(self._edges))
        return 2 * joints >= len(self._edges) > 2

    @cached_property
    def loops(self) -> int:
        return sum(u == v for u, v in self._edges)

    @cached_property
    def has_repeats(self) -> bool:
        """Whether two rows join the same nodes, and differ further right."""
        distinct = len(set(self._pairs))
        if distinct == len(self._pairs):
            return False
        return len(set(zip(self._pairs, *self.top.columns[self._last + 1 :]))) > distinct

    @cached_property
    def spare_edges(self) -> int:
        """How many more edges there are than a tree has."""
        return len({pair for pair in self._pairs if len(pair) == 2}) - (self.nodes - 1)

    @property
    def has_all_pairs(self) -> bool:
        """Whether each label of the first column stands with each of the second."""
        left, right = map(set, zip(*self._edges))
        return self.top.whole and len(set(self._edges)) == len(left) * len(right)

    @cached_property
    def _pairs(self) -> list[frozenset[Hashable]]:
        return list(map(frozenset, self._edges))

    @cached_property
    def is_connected(self) -> bool:
        """Whether the graph is connected, or may be so with the rows that are not seen."""
        if not self.top.whole:
            return True
        return components(self.nodes, number_labels(self._edges)[1])[0] == 1

    @property
    def is_clean(self) -> bool:
        """Whether the rows make a graph as they are."""
        return not self.loops and not self.has_repeats and self.is_connected

    @property
    def is_simple(self) -> bool:
        """Whether the graph is clean, and shares labels."""
        return self.shares_labels and self.is_clean

    @property
    def is_mostly_loops(self) -> bool:
        """Whether most rows have equal ends, as the regions of their nodes would."""
        return 2 * self.loops >= len(self._edges)

    @property
    def is_meshed(self) -> bool:
        """Whether there is more than one ring. Any column beside ids makes at most one."""
        return self.spare_edges > 1


class Reading(TrialGraph):
    """Two columns, tried as the nodes."""

    def __init__(self, top: Preview, pair: Pair, places: set[int], twins: set[Pair]) -> None:
        super().__init__(top, top.columns[pair[0]], top.columns[pair[1]], max(pair))
        self.pair = pair
        self.holds_places = not places.isdisjoint(pair)
        self.has_twin_names = pair in twins

    @property
    def has_gaps(self) -> bool:
        return any("" in self.top.columns[i] for i in self.pair)

    @cached_property
    def holds_labels(self) -> bool:
        """Whether both columns are full, and hold neither places nor measurements."""
        return not (self.holds_places or self.has_gaps or any(map(self.top.measures, self.pair)))

    @property
    def is_numeric(self) -> bool:
        return all(map(self.top.is_numeric, self.pair))

    @property
    def is_grid(self) -> bool:
        """Whether the two columns hold whole numbers as coordinates on a grid do.

        These go in wide steps, or give every crossing of two axes that start alike.
        """
        if not self.is_numeric or not all(map(self.top.is_whole, self.pair)):
            return False
        xs, ys = ({int(text.partition(".")[0]) for text in self.top.values(i)} for i in self.pair)
        if min(_step(xs), _step(ys)) > _WIDEST_STEP_OF_LABELS:
            return self.loops > 0 or not self.shares_labels
        return self.has_all_pairs and self.loops > 1 and xs != ys  # else it is a matrix, row by row

    @property
    def is_text(self) -> bool:
        return not any(map(self.top.is_numeric, self.pair))

    @property
    def is_beyond_chance(self) -> bool:
        """Whether labels are shared for a reason. Weights may equal node numbers by chance."""
        headings = [self.top.names[i] for i in self.pair]
        is_marked = self.is_text or bool(names.directed_pairs(headings))
        return is_marked and self.shares_labels

    @property
    def is_convincing(self) -> bool:
        """Whether there is more in favour of these columns than a few shared numbers."""
        if self.is_beyond_chance:
            return True
        is_lettered = self.has_twin_names and not self.top.names[self.pair[0]][-1:].isdigit()
        if self.loops or not self.shares_labels:
            return False
        return is_lettered or self.shares_most_labels or self.runs_on

    @property
    def is_possible(self) -> bool:
        """Whether these columns could be the nodes, though they are not the usual ones."""
        top = self.top
        if not self.holds_labels or self.is_mostly_loops:
            return False
        others = (i for i in range(len(top.names)) if i not in self.pair)
        leaves_a_weight = any(
            top.is_numeric(i) and (i > max(self.pair) or top.measures(i)) for i in others
        )
        return leaves_a_weight and (self.is_connected or self.is_beyond_chance)

    @property
    def starts_with_ids(self) -> bool:
        return self.top.is_distinct(self.pair[0])

    @property
    def flag(self) -> str:
        return self.top.flag("--ends", self.pair)

    @property
    def columns(self) -> str:
        """The two columns, for a message."""
        return " and ".join(self.top.quoted([i]) for i in self.pair)


def _step(numbers: set[int]) -> int:
    least = min(numbers)
    return math.gcd(*(number - least for number in numbers))
