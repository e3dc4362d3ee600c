from .names import RANKINGS as RANKINGS
from .rankings import rank_edges as rank_edges
from .rankings import ranks_of as ranks_of
from .sorted_edges import SortedEdges as SortedEdges
from .sorting import INDEX as INDEX
from .sorting import Sorter as Sorter
from .sorting import new_sorter as new_sorter
from .sorting import sort_edges as sort_edges
