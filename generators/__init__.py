"""Random graph classes and the paper's special graphs."""

from edgebias.generators._classes import PAPER_CLASSES, generate
from edgebias.generators._special import SPECIAL_GRAPHS, special_front, special_graph

__all__ = ["PAPER_CLASSES", "SPECIAL_GRAPHS", "generate", "special_front", "special_graph"]
