from ._experiments import Comparison as Comparison
from ._experiments import Scaling as Scaling
from ._experiments import compare as compare
from ._experiments import scaling as scaling
from ._gsemo import random_tree as random_tree
from ._mutations import Mutation as Mutation
from ._solve import Solution as Solution
from ._solve import solve as solve
