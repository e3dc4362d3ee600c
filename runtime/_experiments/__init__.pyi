from .compare_command import compare as compare
from .compare_result import Comparison as Comparison
from .compare_result import comparison_table as comparison_table
from .scaling_command import scaling as scaling
from .scaling_result import Scaling as Scaling
from .scaling_result import scaling_table as scaling_table
