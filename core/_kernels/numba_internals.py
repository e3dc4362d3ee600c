"""Which of Numba's private names this installation has.

They make kernels quicker to load and to run, but any release of Numba may rename them. Each use is
therefore asked for here first, and has a public way that gives the same results.
"""

import pkgutil
from functools import cache

_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}
_TARGET = "numba.core.cpu:CPUTargetOptions"
_CACHE = "numba.core.caching:FunctionCache"


def _has(*names: str) -> bool:
    """Whether all these names, each written as module:attribute, exist."""
    try:
        for name in names:
            pkgutil.resolve_name(name)
    except (ImportError, AttributeError):
        return False
    return True


def known_options(**options: bool) -> dict[str, bool]:
    """Return those of these options and of the common ones that this Numba's `njit` takes."""
    wanted = _OPTIONS | options
    return {name: value for name, value in wanted.items() if _has(f"{_TARGET}.{name}")}


@cache
def has_cache_classes() -> bool:
    """Whether `KernelCache` can work. It also relies on kernels that count no references."""
    return _has(
        f"{_TARGET}._nrt",
        f"{_CACHE}._impl_class",
        f"{_CACHE}._load_overload",
        f"{_CACHE}.load_overload",
        f"{_CACHE}.save_overload",
        f"{_CACHE}.flush",
        "numba.core.caching:CompileResultCacheImpl.reduce",
        "numba.core.caching:CompileResultCacheImpl.rebuild",
        "numba.core.serialize:dumps",
        "numba.core.sigutils:normalize_signature",
    )


def has_array_parts() -> bool:
    """Whether an intrinsic can take an array apart, and put it together again."""
    return _has(
        "numba.core.base:BaseContext.make_array",
        "numba.core.base:BaseContext.cast",
        "numba.core.cgutils:raw_memmove",
        "numba.core.cgutils:_StructProxy._getvalue",
    )
