from ._compare import compare as compare
from ._comparison import Comparison as Comparison
from ._mutation import Mutation as Mutation
from ._runtimes import Scaling as Scaling
from ._scaling import scaling as scaling
from ._solution import Solution as Solution
from ._solve import solve as solve
from ._wilson import random_tree as random_tree
