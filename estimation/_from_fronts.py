"""The names of `edgebias.fronts` that `edgebias.estimation` offers too."""

from edgebias.fronts import Front as Front
from edgebias.fronts import front as front
from edgebias.fronts import load_front as load_front
from edgebias.fronts import pick as pick
from edgebias.fronts.ranks import rank_edges as rank_edges
