"""Notes on a limit that looks meant for each edge or for a product, and not for a total."""

import numpy as np

from edgebias._errors import excerpt
from edgebias._formats import suggests_chance
from edgebias._output import number_text
from edgebias.fronts.choice.limits import AT_LEAST, FLAGS, Limit, forbid_flag, shell_word, within
from edgebias.fronts.results import TreeSet


def misreading(front: TreeSet, tree: int, limit: Limit) -> str | None:
    """Say what else a limit may have been meant as, with the flag that does it, or return None.

    `tree` is the chosen tree, or the nearest if none is within the limits.
    """
    name = front.graph.weight_names[limit.weight]
    on_edges = front.graph.weights[front.tree(tree), limit.weight]
    is_product = name in front.products
    parts = []
    if not is_product and _fits_a_product(front, limit):
        parts.append(
            f"If these are chances, their product is {on_edges.prod():.3g} for tree {tree}: to "
            f"limit that, run `front` with --product {shell_word(name)}."
        )
    if not is_product and _fits_percentages(front, limit):
        parts.append(
            f"If these are percentages, their product is {(on_edges / 100).prod():.1%} for tree "
            f"{tree}: to limit that, write 95% as 0.95, and run `front` with --product "
            f"{shell_word(name)}."
        )
    if _fits_an_edge(front, limit, is_product):
        beyond = int((limit.side * on_edges > limit.side * limit.value).sum())
        found = f"Tree {tree} has {beyond:,} of its {len(on_edges):,} edges beyond it. "
        if beyond or not within(front.vectors, [limit]).any():
            parts.append(
                f"{found if beyond else ''}To limit each edge, run `front` with "
                f"{forbid_flag(name, limit.side, limit.value)}."
            )
    if is_product and limit.value > 1:
        parts.append("That product lies between 0 and 1, so write the limit as 0.95 or 95%.")
    if not parts:
        return None
    given = f"{FLAGS[limit.side]} {shell_word(f'{name}={number_text(limit.value)}')}"
    total = "product" if is_product else "sum"
    opening = f"{given} limits the {total} of {excerpt(name)} over all the edges of a tree."
    return " ".join([opening, *parts])


def _usable_values(front: TreeSet, weight: int) -> np.ndarray:
    values = front.graph.weights[:, weight]
    return values if front.rules is None else values[~front.rules.forbidden]


def _fits_a_product(front: TreeSet, limit: Limit) -> bool:
    """Whether chances are to reach at most 1, which their sum does in every tree."""
    values = _usable_values(front, limit.weight)
    are_chances = values.min() >= 0 and values.max() <= 1
    always_reached = front.vectors[:, limit.weight].min() > limit.value
    return bool(limit.side == AT_LEAST and are_chances and 0 < limit.value <= 1 and always_reached)


def _fits_percentages(front: TreeSet, limit: Limit) -> bool:
    """Whether a chance in percent is to reach at most 100, which its sum does in every tree."""
    values = _usable_values(front, limit.weight)
    is_percent = suggests_chance(front.graph.weight_names[limit.weight]) and 1 < values.max() <= 100
    always_reached = front.vectors[:, limit.weight].min() > limit.value
    return bool(limit.side == AT_LEAST and is_percent and 0 < limit.value <= 100 and always_reached)


def _fits_an_edge(front: TreeSet, limit: Limit, is_product: bool) -> bool:
    """Whether the limit lies among the values of single edges, and far from all totals."""
    values, totals = _usable_values(front, limit.weight), front.vectors[:, limit.weight]
    if not values.min() <= limit.value <= values.max():
        return False
    if is_product:
        return bool(limit.side == AT_LEAST and totals.max() < limit.value)
    # A budget that is a little too tight is no misreading, even if one edge costs as much.
    margin = 1 if limit.side == AT_LEAST else 2
    return bool(0 < margin * limit.value <= totals.min() or totals.max() <= 2 * limit.value < 0)
