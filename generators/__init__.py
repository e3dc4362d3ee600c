"""Random graph classes, the paper's special graphs, and links between given points."""

from edgebias.generators._classes import PAPER_CLASSES, generate
from edgebias.generators._classes import GraphClass as GraphClass
from edgebias.generators._convert import convert as convert
from edgebias.generators._special import SPECIAL_GRAPHS, special_front, special_graph
from edgebias.generators._special import checked_special as checked_special

__all__ = ["PAPER_CLASSES", "SPECIAL_GRAPHS", "generate", "special_front", "special_graph"]
