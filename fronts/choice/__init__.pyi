from .choosing import Choice as Choice
from .choosing import pick as pick
from .given_trees import GivenFront as GivenFront
from .given_trees import as_front as as_front
from .loading import SavedFront as SavedFront
from .loading import load_front as load_front
from .loading import saved_problem as saved_problem
