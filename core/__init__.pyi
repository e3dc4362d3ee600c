from ._errors import InputError as InputError
from ._errors import InputWarning as InputWarning
from ._errors import RunError as RunError
from ._formats import as_graph as as_graph
from ._formats import read_graph as read_graph
from ._formats import write_graph as write_graph
from ._graph import Graph as Graph
from .fronts import Choice as Choice
from .fronts import Front as Front
from .fronts import GivenFront as GivenFront
from .fronts import Page as Page
from .fronts import SavedFront as SavedFront
from .fronts import TreeSet as TreeSet
from .fronts import as_front as as_front
from .fronts import explore as explore
from .fronts import front as front
from .fronts import load_front as load_front
from .fronts import pick as pick
from .generators import convert as convert

__version__: str
