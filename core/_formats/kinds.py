"""What may stand for a graph, as a type."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias, Union

from edgebias._graph import Graph
from edgebias._output import PathLike

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

# The iterables are paths, edges or matrices; see `as_graph`.
GraphLike: TypeAlias = Union[Graph, PathLike, "nx.Graph", "pd.DataFrame", Iterable[Any]]
