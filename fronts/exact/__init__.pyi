from .most_weights import MOST_WEIGHTS as MOST_WEIGHTS
from .solver import exact_front as exact_front
