from .choosing import Choice as Choice
from .choosing import pick as pick
from .loading import SavedFront as SavedFront
from .loading import load_front as load_front
