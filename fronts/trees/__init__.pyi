from .differences import Trees as Trees
from .rows import differences_of as differences_of
from .rows import vectors_of as vectors_of
from .totals import Summands as Summands
