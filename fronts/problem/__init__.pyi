from .chances import logarithms as logarithms
from .problem import DegreeLimit as DegreeLimit
from .problem import Problem as Problem
from .problem import load_problem as load_problem
from .rules import EdgeRule as EdgeRule
from .rules import MaxDegree as MaxDegree
from .rules import Rules as Rules
from .rules import checked_max_degree as checked_max_degree
