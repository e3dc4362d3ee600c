"""Weights that are chances. A tree's total is their product, so solvers add up −log(chance)."""

import decimal
import math
from collections import Counter
from decimal import Decimal

import numpy as np

from edgebias._errors import InputError, excerpt
from edgebias._graph import Graph
from edgebias.fronts.problem.obstacles import edge_name
from edgebias.fronts.trees import Trees

SMALLEST_PRODUCT = 1e-300  # a little below this, floats lose their digits
# So many digits that a product's error is lost in rounding it to a float.
_PRECISE = decimal.Context(prec=50, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
_MOST_PLACES, _MOST_FACTORED = 9, 10_000  # decimals of a chance, and distinct chances


def chance_costs(graph: Graph, name: str, forbidden: np.ndarray) -> np.ndarray:
    """Check a column of chances, and return −log of each. Forbidden edges may hold anything."""
    chances = np.where(forbidden, 1.0, graph.weights[:, graph.weight_names.index(name)])
    if (wrong := np.flatnonzero((chances <= 0) | (chances > 1))).size:
        value = chances[wrong[0]]
        if value == 0:
            advice = f'Leave out the edges that never work, with --forbid "{name}<=0".'
        else:
            advice = "A chance lies between 0 and 1. Write it as 0.95, or with its sign as 95%."
        raise InputError(
            f"--product: {excerpt(name)} is {value:g} for the edge {edge_name(graph, wrong[0])}. "
            f"{advice}"
        )
    costs = -logarithms(chances) + 0.0
    least = np.sort(costs[~forbidden])[: graph.nodes - 1].sum()
    if least > -math.log(SMALLEST_PRODUCT):
        raise _too_small(name)
    return costs


def logarithms(values: np.ndarray) -> np.ndarray:
    """Return the natural logarithms of positive numbers, with the same digits on any processor.

    NumPy's last digit depends on the processor, and would decide between trees of equal products.
    Here each value is a number of nine bits, whose logarithm `decimal` gives, times 1 + r.
    """
    mantissa, exponent = np.frexp(values.ravel())
    inverse = np.rint(256 / mantissa).astype(np.int64)  # in 256ths
    head = np.floor(mantissa * 2.0**40) / 2.0**40  # so that both products below are exact
    r, r_lost = _sum_and_loss(head * inverse / 256 - 1, (mantissa - head) * inverse / 256)
    series = np.zeros(len(r))  # of log(1 + r), without its first term
    for power in range(8, 1, -1):
        series = (series - (-1) ** power / power) * r

    codes, place = np.unique(1024 * exponent + inverse, return_inverse=True)
    table = np.empty((2, len(codes)))
    with decimal.localcontext(_PRECISE):
        for i, code in enumerate(codes.tolist()):
            precise = (256 * Decimal(2) ** (code // 1024) / (code % 1024)).ln()
            table[:, i] = float(precise), float(precise - Decimal(float(precise)))
    total, lost = _sum_and_loss(table[0, place], r)
    return (total + (lost + table[1, place] + r_lost + series * r)).reshape(values.shape)


def _sum_and_loss(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the rounded sum and what it lacks. `a` must be the larger, unless nothing is lost."""
    total = a + b
    return total, b - (total - a)


def costs_that_tie(chances: np.ndarray, nodes: int) -> np.ndarray | None:
    """Return −log of each chance, rounded so that trees of equal products have equal sums.

    0.8 · 0.9 is 0.75 · 0.96, but the sums of their rounded logarithms differ, and a proof cannot
    tell that from a true difference. So only the logarithms of primes are rounded, to a step in
    which all sums are exact, and a chance gets those of its prime factors.

    Returns None if the chances are too many or too long to factor, or if this rounding could
    reverse the order of two products of two.
    """
    distinct, place = np.unique(chances, return_inverse=True)
    if len(distinct) > _MOST_FACTORED:
        return None
    for places in range(_MOST_PLACES + 1):
        numerators = np.rint(distinct * 10**places)
        if (numerators / 10**places == distinct).all():
            break
    else:
        return None

    steps_in_one = 2 ** (51 - math.frexp(-nodes * logarithms(distinct[:1])[0])[1])
    *factors, denominator = _prime_factors(np.append(numerators, 10**places).astype(np.int64))
    with decimal.localcontext(_PRECISE):
        primes = set(denominator).union(*factors)
        steps = {prime: round(Decimal(prime).ln() * steps_in_one) for prime in primes}
    costs = []
    for powers in factors:
        powers.subtract(denominator)
        # Each factor is off by up to half a step, and two pairs of chances have four times as many.
        if 2 * sum(map(abs, powers.values())) * 100**places >= steps_in_one:
            return None
        costs.append(-sum(power * steps[prime] for prime, power in powers.items()) / steps_in_one)
    return np.array(costs)[place]


def _prime_factors(numbers: np.ndarray) -> list[Counter[int]]:
    """Count how often each prime divides each number."""
    factors: list[Counter[int]] = [Counter() for _ in numbers]
    rests, divisor = numbers.copy(), 2
    while divisor**2 <= rests.max():
        while (divisible := np.flatnonzero(rests % divisor == 0)).size:
            rests[divisible] //= divisor
            for i in divisible:
                factors[i][divisor] += 1
        divisor += 1
    for i in np.flatnonzero(rests > 1):
        factors[i][int(rests[i])] += 1
    return factors


def products(trees: Trees, chances: np.ndarray, name: str) -> np.ndarray:
    """Multiply each tree's chances as the decimals that were typed, so that 0.9 · 0.9 is 0.81."""
    changes = trees.changes
    steps = zip(changes.tree.tolist(), chances[changes.edge].tolist(), changes.enters.tolist())
    running = Decimal(1)
    after_changes = {}
    for tree, chance, enters in steps:
        apply = _PRECISE.multiply if enters else _PRECISE.divide
        running = apply(running, Decimal(repr(chance)))
        after_changes[tree] = running
    totals = np.empty(len(trees))
    for tree in range(len(trees)):
        totals[tree] = float(after_changes[tree]) if tree in after_changes else totals[tree - 1]
    if totals.min() < SMALLEST_PRODUCT:
        raise _too_small(name)
    return totals


def _too_small(name: str) -> InputError:
    return InputError(
        f"--product: the product of {excerpt(name)} over a tree falls below "
        f"{SMALLEST_PRODUCT:g}, which is too small to compute with. Add a column of the chances' "
        "logarithms, and use --maximize on that."
    )
