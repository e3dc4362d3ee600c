"""A way to compile the outer steps of a deeply nested kernel only once."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def spliced(function: F) -> F:
    """Splice a large function into its caller before Numba compiles that.

    An `inlined` function is optimised on its own, and again within each caller above it. For the
    outer steps of a deeply nested kernel, that repetition takes much of the time to compile.
    """
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))
