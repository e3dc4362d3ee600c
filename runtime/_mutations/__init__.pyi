from .mutation import KINDS as KINDS
from .mutation import Mutation as Mutation
from .mutation import as_mutation as as_mutation
from .mutation import named_mutations as named_mutations
