from .columns import rule_columns as rule_columns
from .reduced import DegreeLimit as DegreeLimit
from .reduced import Problem as Problem
