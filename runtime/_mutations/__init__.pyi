from .directions import even_directions as even_directions
from .mutation import KINDS as KINDS
from .mutation import Mutation as Mutation
from .mutation import as_strategy as as_strategy
from .mutation import named_strategies as named_strategies
from .strategy import Setting as Setting
from .strategy import Strategy as Strategy
