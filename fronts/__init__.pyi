from .choice import Choice as Choice
from .choice import load_front as load_front
from .choice import pick as pick
from .command import front as front
from .results import Front as Front
