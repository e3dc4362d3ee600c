"""What the user has settled about a graph's source."""

import sys
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class ReadOptions:
    """See `read_graph`. What is None is detected."""

    weights: Any = None
    ends: Any = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    comments: bool | None = None
    encoding: str | None = None
    parallel_edges: bool = False


def is_instance(value: object, module: str, name: str) -> bool:
    """Test without importing: a value of the class implies that its module is loaded."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))
