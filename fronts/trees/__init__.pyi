from .differences import Trees as Trees
from .found import FoundTrees as FoundTrees
from .found import undominated as undominated
from .totals import Summands as Summands
from .totals import rounded_weights as rounded_weights
from .tree_rows import differences_of as differences_of
from .tree_rows import vectors_of as vectors_of
