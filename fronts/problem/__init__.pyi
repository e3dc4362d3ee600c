from .edge_rules import compared_columns as compared_columns
from .edge_rules import rule_columns as rule_columns
from .problem import DegreeLimit as DegreeLimit
from .problem import Problem as Problem
from .problem import load_problem as load_problem
from .rules import Rules as Rules
from .rules import checked_max_degree as checked_max_degree
