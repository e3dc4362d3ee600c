"""Random streams that depend on the seed and the name of the work alone."""

import hashlib
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISeedSequence

from edgebias._checks import whole_number


def checked_seed(seed: int) -> int:
    return whole_number("seed", seed, 0, 2**128)


class _Digest(ISeedSequence):
    """A hash is already well mixed, and NumPy's own mixing would cost a tenth of a small graph."""

    def __init__(self, digest: bytes) -> None:
        self._digest = digest

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> np.ndarray:
        return np.frombuffer(self._digest, np.dtype(dtype).newbyteorder("<"), n_words).astype(dtype)


def stream(seed: int, *name: str | int) -> np.random.Generator:
    digest = hashlib.sha256(ascii((seed, *name)).encode()).digest()
    return np.random.Generator(np.random.PCG64(_Digest(digest)))  # type: ignore[arg-type]


def generator(seed: int | np.random.Generator, *name: str | int) -> np.random.Generator:
    """Return a user's own generator, or the named stream of a user's seed."""
    return seed if isinstance(seed, np.random.Generator) else stream(checked_seed(seed), *name)
