"""Users' own functions and regressors: their names, what tells them apart, and their rankings."""

import hashlib
import re
from collections.abc import Callable, Collection, Mapping
from functools import partial
from types import CodeType, FunctionType, MethodType
from typing import Any

import numpy as np

from edgebias._checks import listed
from edgebias._graph import Graph

Scorer = Callable[[Graph], Any]
_DEEPEST = 6  # levels of helpers and settings that a digest follows


def own_name(thing: Any, taken: Collection[str] = (), given: object = None) -> str:
    """Return a name that is safe in tables and file names, and is none of the `taken` ones."""
    inner = thing.func if isinstance(thing, partial) else thing
    name = str(getattr(inner, "__name__", type(inner).__name__) if given is None else given)
    name = base = re.sub(r"[^\w-]+", "-", name.replace("<lambda>", "")).strip("-_")[:40] or "custom"
    copy = 1
    while name.lower() in map(str.lower, taken):
        copy += 1
        name = f"{base}-{copy}"
    return name


def labelled(argument: str, value: Any) -> list[tuple[object, Any]]:
    """Turn one item, a list or a dict into pairs of a name (or None) and an item."""
    if isinstance(value, Mapping):
        return listed(argument, value.items())
    single = callable(value) or hasattr(value, "fit")
    return [(None, item) for item in ([value] if single else listed(argument, value))]


def own_identity(thing: Any) -> str:
    """Return a name and a digest of the code and of the constants that it uses, for run.json."""
    return f"{own_name(thing)} {digest(ascii(_essence(thing, _DEEPEST)).encode())}"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _essence(thing: Any, depth: int) -> Any:
    """Return what stays the same from one process to the next: no address, no line number."""
    if thing is None or isinstance(thing, str | bytes | int | float | np.generic):
        return thing
    if isinstance(thing, np.ndarray) and thing.dtype != object:
        return digest(thing.tobytes())
    if isinstance(thing, set | frozenset):
        return sorted(ascii(_essence(part, depth - 1)) for part in thing)
    name = getattr(thing, "__qualname__", type(thing).__qualname__)
    return name, [_essence(part, depth - 1) for part in _parts(thing)] if depth > 0 else []


def _parts(thing: Any) -> list[Any]:
    if isinstance(thing, list | tuple):
        return list(thing)
    if isinstance(thing, dict):
        return list(thing.items())
    if isinstance(thing, partial):
        return [thing.func, thing.args, thing.keywords]
    if isinstance(thing, MethodType):
        return [thing.__func__, thing.__self__]
    if isinstance(thing, CodeType):
        return [thing.co_code, thing.co_names, *thing.co_consts]
    if hasattr(thing, "py_func"):  # compiled by Numba
        return [thing.py_func]
    if isinstance(thing, FunctionType):
        if str(thing.__module__).startswith("edgebias."):  # its code changes with each release
            return []
        used = [cell.cell_contents for cell in thing.__closure__ or ()]
        used += [thing.__globals__.get(name) for name in thing.__code__.co_names]
        return [thing.__code__, thing.__defaults__, thing.__kwdefaults__, *_constants(used)]
    if hasattr(thing, "get_params") and not isinstance(thing, type):
        return [thing.get_params(deep=False)]
    if callable(thing) and not isinstance(thing, type):
        return [type(thing).__call__, *_constants(list(getattr(thing, "__dict__", {}).values()))]
    return []


def _constants(values: list[Any]) -> list[Any]:
    """Leave out lists, dicts and sets, since caches and logs change while a function is used."""
    return [value for value in values if not isinstance(value, list | dict | set)]
