"""Where pickles of earlier releases look for classes that have since moved."""

import importlib
import sys
from types import ModuleType
from typing import Any

# For each module that is gone, where its pickled classes are now.
_MOVED = {
    "edgebias.estimation._curve": {"Key": "edgebias.estimation._models"},
    "edgebias.estimation._fitted": {"Fitted": "edgebias.estimation._models"},
}


class _OldModule(ModuleType):
    """Imports a class from its new home only when a pickle asks for it."""

    def __getattr__(self, name: str) -> Any:
        home = _MOVED[self.__name__].get(name)
        if home is None:
            raise AttributeError(name)
        return getattr(importlib.import_module(home), name)


def register_old_modules() -> None:
    for name in _MOVED:
        sys.modules[name] = _OldModule(name)
