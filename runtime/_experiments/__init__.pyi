from .compare_command import compare as compare
from .compare_result import Comparison as Comparison
from .scaling_command import scaling as scaling
from .scaling_result import Scaling as Scaling
