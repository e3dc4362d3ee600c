from .ranking_names import RANKINGS as RANKINGS
from .rankings import own_ranks as own_ranks
from .rankings import rank_edges as rank_edges
from .rankings import ranks_of as ranks_of
from .sorted_edges import SortedEdges as SortedEdges
from .sorted_edges import stable_order as stable_order
