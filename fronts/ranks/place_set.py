"""A compiled set of places that counts its members below any place."""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX, count_ones, inlined, signed

_ONE = np.uint64(1)


class PlaceSet(NamedTuple):
    """A bit for each place, and a binary tree of counts above a power of two of these words."""

    words: np.ndarray
    counts: np.ndarray


def empty_place_set(places: int) -> PlaceSet:
    """Allocate a set for the places from 0 to `places` - 1."""
    words = 2 ** ((places - 1) // 64).bit_length()
    return PlaceSet(np.zeros(words, np.uint64), np.zeros(2 * words, INDEX))


@inlined
def clear_places(seen: PlaceSet, words: int) -> None:
    """Empty the first `words` words of a set, and the counts above them."""
    for word in range(words):
        seen.words[word] = seen.counts[word] = seen.counts[words + word] = 0


@inlined
def lower_in_word(seen: PlaceSet, place: int) -> int:
    """Count the set's lower places in the same word."""
    mask = (_ONE << np.uint64(place & 63)) - _ONE
    return count_ones(seen.words[INDEX(place >> 6)] & mask)  # type: ignore[no-any-return]


@inlined
def add_and_count_lower(seen: PlaceSet, words: int, place: int, times: int) -> int:
    """Add a place, if `times` is 1 and not 0, and return how many lower ones there are."""
    lower = lower_in_word(seen, place)
    seen.words[INDEX(place >> 6)] |= np.uint64(times) << np.uint64(place & 63)
    node = np.uint64(words + (place >> 6))
    while node > 1:  # a right child adds its sibling's count
        lower += signed(seen.counts[node - _ONE] * (node & _ONE))
        seen.counts[node] += times
        node >>= _ONE
    return lower
