"""What is being compiled, for those who must not import Numba to ask."""

KERNELS_UNDER_WAY: list[str] = []  # by name. They were not in the cache.
