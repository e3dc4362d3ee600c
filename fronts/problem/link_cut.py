"""A forest that gains and loses edges in logarithmic time (Sleator and Tarjan, 1985).

Each tree is cut into paths, and each path is a splay tree ordered by depth.
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import inlined, step


class LinkCutForest(NamedTuple):
    """The splay trees. The number n, one past the last node, stands for no node."""

    above: np.ndarray  # the parent in the splay tree, or else the node from which the path hangs
    below: np.ndarray  # (n + 1, 2): the shallower and the deeper side
    flipped: np.ndarray  # whether the sides below a node are yet to be swapped
    stack: np.ndarray

    @classmethod
    def empty(cls, nodes: int) -> "LinkCutForest":
        above, below = np.full(nodes + 1, nodes), np.full((nodes + 1, 2), nodes)
        return cls(above, below, np.zeros(nodes + 1, bool), above.copy())


@inlined
def _nobody(forest: LinkCutForest) -> int:
    return len(forest.above) - 1


@inlined
def _is_top(forest: LinkCutForest, node: int) -> bool:
    parent = forest.above[node]
    return bool(forest.below[parent, 0] != node and forest.below[parent, 1] != node)


@step
def _unflip(forest: LinkCutForest, node: int) -> None:
    if forest.flipped[node]:
        left, right = forest.below[node, 0], forest.below[node, 1]
        forest.below[node, 0], forest.below[node, 1] = right, left
        forest.flipped[left] ^= True
        forest.flipped[right] ^= True
        forest.flipped[node] = False


@step
def _rotate(forest: LinkCutForest, node: int) -> None:
    above, below = forest.above, forest.below
    parent = above[node]
    grandparent, side = above[parent], int(below[parent, 1] == node)
    if not _is_top(forest, parent):
        below[grandparent, int(below[grandparent, 1] == parent)] = node
    inner = below[node, 1 - side]
    below[parent, side], above[inner] = inner, parent
    below[node, 1 - side], above[parent], above[node] = parent, node, grandparent


@step
def _splay(forest: LinkCutForest, node: int) -> None:
    depth, forest.stack[0] = 0, node
    while not _is_top(forest, forest.stack[depth]):
        forest.stack[depth + 1] = forest.above[forest.stack[depth]]
        depth += 1
    for i in range(depth, -1, -1):
        _unflip(forest, forest.stack[i])
    while not _is_top(forest, node):
        parent = forest.above[node]
        if not _is_top(forest, parent):
            is_left = forest.below[parent, 0] == node
            in_line = is_left == (forest.below[forest.above[parent], 0] == parent)
            _rotate(forest, parent if in_line else node)
        _rotate(forest, node)


@step
def _expose(forest: LinkCutForest, node: int) -> None:
    """Make the way from the root to `node` one path, with `node` on top of its splay tree."""
    deeper, upper = _nobody(forest), node
    while upper != _nobody(forest):
        _splay(forest, upper)
        forest.below[upper, 1] = deeper
        deeper, upper = upper, forest.above[upper]
    _splay(forest, node)


@step
def _make_root(forest: LinkCutForest, node: int) -> None:
    _expose(forest, node)
    forest.flipped[node] ^= True


@step
def toward(forest: LinkCutForest, start: int, goal: int) -> int:
    """Return the node after `start` on the way to `goal`, or -1 if no way joins them."""
    _make_root(forest, goal)
    _expose(forest, start)
    if forest.above[goal] == _nobody(forest):
        return -1
    node = forest.below[start, 0]
    _unflip(forest, node)
    while forest.below[node, 1] != _nobody(forest):
        node = forest.below[node, 1]
        _unflip(forest, node)
    _splay(forest, node)
    return int(node)


@step
def link(forest: LinkCutForest, u: int, v: int) -> None:
    _make_root(forest, u)
    forest.above[u] = v


@step
def cut(forest: LinkCutForest, u: int, v: int) -> None:
    _make_root(forest, u)
    _expose(forest, v)
    forest.below[v, 0] = forest.above[u] = _nobody(forest)
