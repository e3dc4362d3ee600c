"""Random streams that depend on the seed and the name of the work alone."""

import hashlib

import numpy as np

from edgebias._checks import whole_number


def checked_seed(seed: int) -> int:
    return whole_number("seed", seed, 0, 2**128)


def stream(seed: int, *name: str | int) -> np.random.Generator:
    digest = hashlib.sha256(ascii((seed, *name)).encode()).digest()
    return np.random.default_rng(np.frombuffer(digest, "<u4"))


def generator(seed: int | np.random.Generator, *name: str | int) -> np.random.Generator:
    """A user's own generator, or the named stream of a user's seed."""
    return seed if isinstance(seed, np.random.Generator) else stream(checked_seed(seed), *name)
