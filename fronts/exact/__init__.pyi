from .entry import MOST_WEIGHTS as MOST_WEIGHTS
from .entry import exact_front as exact_front
from .entry import warm_up as warm_up
from .proof import Proof as Proof
