from .choosing import Choice as Choice
from .choosing import pick as pick
from .saved import load_front as load_front
